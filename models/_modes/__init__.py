"""The parts of the mode-level model."""
