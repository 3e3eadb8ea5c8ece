"""The parts of the in-time rule and of the demonstration tests."""
