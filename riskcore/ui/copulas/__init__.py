"""The tabs of /Copulas."""
