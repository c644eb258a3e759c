"""The chain walked forward through history, and the tests and scores of its forecasts."""
