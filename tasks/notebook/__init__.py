"""What a person at a Python prompt is given: a status that shows itself, and stored ones."""
