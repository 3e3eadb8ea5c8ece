"""The first screen in words, for the report, the email, the terminal and the portfolio."""
