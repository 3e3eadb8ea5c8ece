"""A log from one save to the next, under its old name or a new one."""
