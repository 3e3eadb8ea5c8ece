"""A program's own templates, which are run as code that nobody has vouched for."""
