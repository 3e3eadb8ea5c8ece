"""How a fit shows itself at a prompt or in a notebook."""
