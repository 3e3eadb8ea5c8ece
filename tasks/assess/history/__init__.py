"""An assessment against the earlier ones: what changed, what was restated, and who is told."""
