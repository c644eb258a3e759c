"""Dependence read straight from a pair's ranks, with no family assumed."""

import numpy as np
import pandas as pd
from scipy import special

from riskcore.copulas.base import Copula, stack
from riskcore.copulas.fitting import pseudo_observations
from riskcore.data.describe import Test
from riskcore.numerics import Array

EXCEEDANCE_LEVELS = (0.0, 0.5, 1.0, 1.5)  # in normal scores
MIN_JOINT_EXCEEDANCES = 20


def quantile_grid(n: int) -> Array:
    lower = np.geomspace(min(max(0.01, 10 / n), 0.2), 0.5, 14)
    return np.r_[lower, 1 - lower[-2::-1]]


def _quantile_dependence(both_below: Array, q: Array) -> Array:
    """Below the median, P(both ≤ q)/q. Above it, P(both > q)/(1 − q)."""
    return np.where(q <= 0.5, both_below / q, (1 - 2 * q + both_below) / (1 - q))


def fitted_quantile_dependence(copula: Copula, q: Array) -> Array:
    return _quantile_dependence(copula.cdf(stack(q, q)), q)


def quantile_dependence(u: Array, replicates: int = 200, seed: int = 0) -> pd.DataFrame:
    """The data's own curve, with a 95% bootstrap band."""
    q, rng = quantile_grid(len(u)), np.random.default_rng(seed)

    def curve(rows: Array) -> Array:
        ranks = pseudo_observations(rows)
        inside = np.where(q <= 0.5, ranks[:, :, None] <= q, ranks[:, :, None] > q)
        return inside.all(axis=1).sum(axis=0) / np.maximum(inside.sum(axis=0).mean(axis=0), 1)

    ordered = u[np.lexsort(u.T)]
    low, high = np.quantile([curve(rng.choice(ordered, len(u))) for _ in range(replicates)], [0.025, 0.975], axis=0)
    return pd.DataFrame({"data": curve(u), "low": low, "high": high}, q)


def _exceedance_correlation(scores: Array, level: float) -> tuple[float, Array]:
    """The correlation where both scores exceed the level, and how much it falls when each row is left out."""
    beyond, influence = (scores > level).all(axis=1), np.zeros(len(scores))
    if beyond.sum() < MIN_JOINT_EXCEEDANCES or not np.ptp(scores[beyond], axis=0).all():
        return np.nan, influence
    x, y = ((scores[beyond] - scores[beyond].mean(axis=0)) / scores[beyond].std(axis=0)).T
    rho = float(np.mean(x * y))
    m = len(x)
    spreads = (m - 1 - x**2) * (m - 1 - y**2)  # zero for a row without which the others are all tied
    left_out = np.where(spreads > 1e-6, ((m - 1) * rho - x * y) / np.sqrt(np.maximum(spreads, 1e-6)), 0)
    influence[beyond] = left_out.mean() - left_out
    return rho, influence


def exceedance_correlations(u: Array) -> pd.DataFrame:
    """By level: the correlation of normal scores when both fall below minus it (crash), or rise above it (boom)."""
    scores, levels = special.ndtri(pseudo_observations(u)), np.linspace(0, 1.75, 8)
    crash = [_exceedance_correlation(-scores, level)[0] for level in levels]
    boom = [_exceedance_correlation(scores, level)[0] for level in levels]
    return pd.DataFrame({"crash": crash, "boom": boom}, levels)


def fitted_exceedance_correlations(copula: Copula) -> pd.DataFrame:
    return exceedance_correlations(copula.draw(2**15))


def symmetry_test(u: Array) -> Test:
    """A Wald test, after Hong, Tu and Zhou, that crash and boom correlations are equal at each level.

    The covariance is the jackknife's. The usual large-sample formula is too small for the few rows in a corner.
    Those few rows also make the covariance noisy, so the p-value is from an F law, not χ².
    """
    name, scores = "Symmetry of exceedance correlations", special.ndtri(pseudo_observations(u))
    gaps, influences = [], []
    for level in EXCEEDANCE_LEVELS:
        (crash, down), (boom, up) = _exceedance_correlation(-scores, level), _exceedance_correlation(scores, level)
        if np.isfinite(crash - boom):
            gaps.append(crash - boom)
            influences.append(down - up)
    if not gaps:
        return Test.undone(name, "Too few joint falls and rises to test")
    covariance = np.array(influences) @ np.array(influences).T
    statistic = np.array(gaps) @ np.linalg.solve(covariance + 1e-12 * np.eye(len(gaps)), gaps)
    stronger = "Crashes are more correlated than booms" if sum(gaps) > 0 else "Booms are more correlated than crashes"
    freedom = np.count_nonzero(influences[-1]) - 2  # the rows behind the farthest level's variance
    p_value = special.fdtrc(len(gaps), max(freedom, MIN_JOINT_EXCEEDANCES), statistic / len(gaps))
    return Test.of(name, statistic, p_value, stronger, "No sign of asymmetry")


def rolling_tau(pair: pd.DataFrame, window: int, points: int = 300) -> pd.Series:
    """Kendall's tau over the `window` rows up to each date."""
    from scipy.stats import kendalltau

    ends, x = np.unique(np.linspace(window, len(pair), points).astype(int)), pair.to_numpy()
    return pd.Series([kendalltau(*x[end - window : end].T).statistic for end in ends], pair.index[ends - 1])
