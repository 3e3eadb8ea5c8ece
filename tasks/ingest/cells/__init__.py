"""Text in cells to numbers, dates and choices."""
