"""The figures of the first screen: the MTBF now, and whether the requirement is demonstrated."""
