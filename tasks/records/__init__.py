"""The rows of all the files, over time, to the records that count."""
