"""The demonstration test: its design and its verdict."""
