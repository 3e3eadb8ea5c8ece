"""Where the tables of a grid are, and what each of their columns means."""
