"""The mode-level model of a snapshot, which the headline, the forecast and the fixes share."""
