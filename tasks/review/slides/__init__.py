"""An assessment as slides for a stage review."""
