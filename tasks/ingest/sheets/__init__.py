"""Sheets that no known header explains, and sheets that do not belong together."""
