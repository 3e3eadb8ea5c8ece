"""How true the first screen is: on simulated programs, and on real logs."""
