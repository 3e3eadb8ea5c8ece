"""Which modes to fix next, and whether the fixes so far have worked."""
