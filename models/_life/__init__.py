"""The parts of the life models."""
