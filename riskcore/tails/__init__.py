"""Extreme-value models, and the margins built from them."""
