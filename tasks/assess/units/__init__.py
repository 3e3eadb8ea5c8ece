"""Each unit by itself, and whether the units are alike."""
