"""Doubts that only the readings of all the files together can raise."""
