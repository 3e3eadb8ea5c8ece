"""A program's folder: its settings, its inbox, its locks, and what it has stored."""
