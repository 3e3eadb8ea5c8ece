"""The pages that `serve` shows to people: plain forms, with no script."""
