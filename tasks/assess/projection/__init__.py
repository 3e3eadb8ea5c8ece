"""The MTBF once the delayed fixes are in."""
