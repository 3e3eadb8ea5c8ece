"""The Bayesian update of each stage."""
