"""What the user holds: reading it from a broker's file, and matching it with prices."""
