"""The in-time accept/reject decision."""
