"""The controls and tabs of /Portfolio."""
