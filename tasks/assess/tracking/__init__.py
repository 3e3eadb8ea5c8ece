"""Crow-AMSAA tracking: the MTBF now, and whether the model fits."""
