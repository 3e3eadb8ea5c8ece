"""Accelerated life tests."""
