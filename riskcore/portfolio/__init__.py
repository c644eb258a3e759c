"""What needs only scenarios and weights: risk measures, weights and optimisation."""
