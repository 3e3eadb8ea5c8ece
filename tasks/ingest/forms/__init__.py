"""Tables that labs keep in other shapes, to tables with a row for each failure or reading."""
