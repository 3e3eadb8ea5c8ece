"""Text for the terminal: tables, plans and messages."""
