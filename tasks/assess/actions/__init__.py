"""The corrective actions that are still to be done."""
