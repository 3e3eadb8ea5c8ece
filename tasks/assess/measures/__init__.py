"""The further requirements of a contract, each on some of the failures."""
