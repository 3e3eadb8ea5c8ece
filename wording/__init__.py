"""How numbers, units and states are put into words, the same in every medium."""
