"""How to share out the test budget."""
