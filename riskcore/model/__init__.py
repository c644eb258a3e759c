"""The stages joined: settings, fit, simulation and baselines."""
