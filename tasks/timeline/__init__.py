"""From records to a snapshot: one spelling for each name, and one timeline for all the units."""
