"""Clocks that can be read, but may not show what was run. Each file is one kind of doubt."""
