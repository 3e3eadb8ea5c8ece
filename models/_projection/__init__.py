"""The parts of the projections."""
