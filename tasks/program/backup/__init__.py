"""A program as one file, and back again."""
