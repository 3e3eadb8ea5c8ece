"""The bytes of a CSV file, a workbook or JSON to a grid of cells."""
