"""The logged stages, laid over the timeline."""
