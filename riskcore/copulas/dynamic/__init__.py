"""Copulas that move."""
