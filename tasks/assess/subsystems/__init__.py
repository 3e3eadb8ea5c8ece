"""Tracking for each subsystem."""
