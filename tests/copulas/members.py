"""A known member of each family, and draws from it."""

import numpy as np

from riskcore.copulas.families.mixture import Mixture
from riskcore.copulas.registry import family_named, plain_names

PAIRS = [*plain_names(2, (90, 180, 270)), "clayton+gumbel-90", "student+frank+survival-joe"]
MANY = [*plain_names(4), "clayton+gumbel", "gaussian+survival-gumbel"]
POINTS = np.random.default_rng(0).uniform(0.02, 0.98, (60, 2))


def member(name, tau=0.45, dim=2):
    parts = [part.like(-tau if part.degrees in (90, 270) else tau, dim) for part in family_named(name).parts]
    return parts[0] if len(parts) == 1 else Mixture(tuple(parts), {2: (0.4, 0.6), 3: (0.2, 0.3, 0.5)}[len(parts)])


def random_draws(name, n, seed, tau=0.45):
    copula = member(name, tau)
    return copula.sample(np.random.default_rng(seed).random((n, copula.sample_dim)))
