"""A table to good rows and quarantined ones."""
