"""All that a user chose, and what follows from it: verdicts, breakdowns, stress and model risk."""
