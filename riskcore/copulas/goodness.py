"""The Cramér-von Mises distance to the empirical copula, and its test by parametric bootstrap."""

import math
from functools import partial

import numpy as np

from riskcore.copulas.base import Copula, share_below
from riskcore.copulas.fitting import CopulaFit, fit_copula, pseudo_observations
from riskcore.data.describe import Test
from riskcore.errors import FitError
from riskcore.numerics import Array, Progress, quiet
from riskcore.parallel import run_all

REPLICATES = 199
REPLICATES_A_TASK = 5
MOST_POINTS = 1000  # of more than two assets, the sum is taken over this many points and scaled up


def distance(copula: Copula, u: Array) -> float:
    """Sₙ = Σ (Cₙ(uᵢ) − C(uᵢ))², on the ranks of u."""
    ranks = pseudo_observations(u)
    points = ranks
    if u.shape[1] > 2:
        step = math.ceil(len(ranks) / MOST_POINTS)
        points = ranks[np.lexsort(ranks.T)][::step]
    return float(len(ranks) * np.mean((share_below(ranks, points) - copula.average_cdf(ranks, points)) ** 2))


def _replicates(fit: CopulaFit, margins: Array, streams: list[np.random.Generator]) -> list[float]:
    """Each sample takes on the data's own sorted ranks, and so its ties. A refit on a bound counts like any other."""
    distances = []
    for rng in streams:
        draws = fit.copula.series(len(margins), rng)
        u = np.take_along_axis(margins, draws.argsort(axis=0).argsort(axis=0), axis=0)
        try:
            distances.append(distance(fit_copula(u, fit.family, method=fit.method).copula, u))
        except FitError:
            continue
    return distances


def goodness_of_fit(
    u: Array,
    family: str,
    method: str = "likelihood",
    *,
    replicates: int = REPLICATES,
    seed: int = 0,
    workers: int = -1,
    progress: Progress = quiet,
) -> Test:
    ranks = pseudo_observations(u)
    fit, streams = fit_copula(ranks, family, method=method), np.random.default_rng(seed).spawn(replicates)
    tasks = [
        partial(_replicates, fit, np.sort(ranks, axis=0), streams[first : first + REPLICATES_A_TASK])
        for first in range(0, replicates, REPLICATES_A_TASK)
    ]
    simulated = np.concatenate(run_all(tasks, "Bootstrapping the test", progress, workers))
    observed, lost = distance(fit.copula, ranks), replicates - len(simulated)
    aside = f" ({lost} of {replicates} refits failed)" if lost else ""
    p_value = (1 + (simulated >= observed).sum()) / (1 + len(simulated))
    return Test.of(
        f"Cramér-von Mises, {fit.copula.label}", observed, p_value, f"Rejected{aside}", f"Not rejected{aside}"
    )
