"""Laying a chart out and drawing it, whatever it shows."""
