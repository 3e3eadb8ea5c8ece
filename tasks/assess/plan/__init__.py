"""The planning curve, and the program against it."""
