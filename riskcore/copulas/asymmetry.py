"""How much more the assets fall together than they rise together: the shifts of the skewed t copula.

Each asset's shift is one `skew` times its loading on what the assets have in common. So an inverse fund leans the
other way, and an asset that goes its own way does not lean at all.
"""

import numpy as np
import pandas as pd
from scipy import special

from riskcore.copulas.overlap import eras
from riskcore.numerics import Array

MAX_SKEW = 2.0
# Of the common part's skewness, when all the loadings have one sign. Shares are near −0.3, and currencies near 0.
PRIOR_MEAN, PRIOR_SPREAD = -0.2, 0.15
NOISE = 9.0  # n times the variance of a sample's skewness: 6 for normal data, and more under a t copula
LEAST_NOISE = 0.01  # as a share of that; ties leave some even where the assets move as one


def common_loadings(correlation: Array) -> Array:
    """The first principal component, scaled so that equal correlations ρ give loadings of √ρ."""
    d = len(correlation)
    values, vectors = np.linalg.eigh(correlation)
    loadings = vectors[:, -1] * np.sqrt(max(values[-1] - 1, 0) * d / (d - 1))
    return loadings if loadings.sum() >= 0 else -loadings


def fit_skew(u: Array, correlation: Array, nu: float) -> float:
    """From the skewness of the loadings' sum of normal scores, and a prior. u may hold NaN before an asset starts.

    Each score alone is symmetric, so that skewness is all the copula's.
    """
    loadings, table = common_loadings(correlation), pd.DataFrame(u)
    if np.abs(loadings).max() < 1e-6:
        return 0.0
    precision = 1 / PRIOR_SPREAD**2
    evidence = precision * PRIOR_MEAN * loadings.sum() / np.abs(loadings).sum()
    for era in eras(table):
        present = loadings * ~np.isnan(u[era[0]])
        ranks = table.iloc[era].rank().to_numpy() / (len(era) + 1)
        sums = np.nan_to_num(special.ndtri(ranks)) @ present
        if np.count_nonzero(present) < 2 or sums.std() < 1e-9:
            continue
        slope, room = _sensitivity(present, correlation)
        skewness = np.mean((sums - sums.mean()) ** 3) / sums.std() ** 3
        precision += len(era) * slope**2 / (NOISE * room)
        evidence += len(era) * slope * skewness / (NOISE * room)
    # To first order a skew s gives the common part a skewness of 3s/(ν + 2).
    return float(np.clip(evidence / precision * (nu + 2) / 3, -MAX_SKEW, MAX_SKEW))


def _sensitivity(loadings: Array, correlation: Array) -> tuple[float, float]:
    """How much of the common part's skewness shows in the sum, and the share of a skewness's usual noise that does.

    Making each score symmetric takes away some of both, and all of both if the assets move as one.
    """
    with_sum = correlation @ loadings
    variance, size = loadings @ with_sum, loadings @ loadings
    room = max(1 - loadings**2 @ with_sum**2 / (variance * size), 0)
    return float(room * size / np.sqrt(variance)), float(max(room, LEAST_NOISE))
