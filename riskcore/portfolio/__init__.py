"""The fitted model, its scenarios, and what they say about a portfolio."""
