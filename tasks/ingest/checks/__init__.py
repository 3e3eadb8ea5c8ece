"""Columns and sheets that are not understood, and look as if they change a figure."""
