"""Histories in which the forecasts are exactly right, to show how large each statistic gets by luck alone.

Forecasts come as tuples, so that the table of tests and the verdict can share one simulation.
"""

from functools import lru_cache

import numpy as np

from riskcore.numerics import Array

DQ_LAGS = 4
KEPT_SIMULATIONS = 8


def simulated_p(observed: float, simulated: Array) -> float:
    return float((1 + (simulated >= observed - 1e-9).sum()) / (1 + len(simulated)))


@lru_cache(maxsize=2)
def random_breaches(n: int, level: float, draws: int) -> Array:
    """One history a row: independent breaches at the right rate."""
    rng = np.random.default_rng(0)
    return np.array([rng.random(n) < 1 - level for _ in range(draws)])


def dynamic_quantile_statistics(histories: Array, var: Array, level: float) -> Array:
    """For each row of breaches, how much of it the VaR and the last few breaches explain."""
    n, chance, var = len(var), 1 - level, var[DQ_LAGS:]
    fixed = [np.ones(len(var)), (var - var.mean()) / (var.std() or 1)]
    explained = []
    for hits in histories:
        design = np.array([*fixed, *(hits[DQ_LAGS - lag : n - lag] for lag in range(1, DQ_LAGS + 1))])
        moments = design @ (hits[DQ_LAGS:] - chance)
        explained.append(moments @ np.linalg.solve(design @ design.T + 1e-9 * np.eye(len(design)), moments))
    return np.array(explained) / (chance * level)


@lru_cache(maxsize=KEPT_SIMULATIONS)
def dynamic_quantiles(var: tuple[float, ...], level: float, draws: int) -> Array:
    """The dynamic quantile statistic of each random history."""
    return dynamic_quantile_statistics(random_breaches(len(var), level, draws), np.array(var), level)


def tail_sum(var_over_es: Array, rng: np.random.Generator) -> float:
    """The sum of loss/ES if all these dates are breaches, with exponential excesses of mean ES − VaR."""
    return float((var_over_es + rng.exponential(size=len(var_over_es)) * (1 - var_over_es)).sum())


@lru_cache(maxsize=KEPT_SIMULATIONS)
def tail_sums(var_over_es: tuple[float, ...], level: float, draws: int) -> Array:
    """That sum over a random number of breaches, on dates picked at random."""
    rng, ratios, n = np.random.default_rng(0), np.array(var_over_es), len(var_over_es)
    counts = rng.binomial(n, 1 - level, draws)
    return np.array([tail_sum(ratios[rng.integers(n, size=hits)], rng) for hits in counts])
