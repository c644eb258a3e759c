"""From bytes to a table: encodings, layouts, dates and numbers."""
