"""A file's bytes to typed rows."""
