"""The parts of the growth models."""
