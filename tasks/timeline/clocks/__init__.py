"""Each unit's clock, from its readings and failures, and the one timeline that they add up to."""
