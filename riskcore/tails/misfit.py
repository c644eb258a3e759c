"""Quick tests of a margin's loss tail. They need no bootstrap, so they can give the small p-values of many assets."""

import numpy as np
from scipy import optimize, special

from riskcore.numerics import Array, inside_unit
from riskcore.tails.diagnostics import anderson_darling
from riskcore.tails.gpd import GPDFit, shape_exp

NODES = 100
LOWEST_SHAPE = -0.49  # the GPD's information matrix exists above −0.5
FAR_TAIL = 0.01


def gpd_p_value(fit: GPDFit) -> float:
    """Anderson-Darling's, from its large-sample law when the scale and the shape are both estimated."""
    return weighted_chi2_survival(anderson_darling(fit), anderson_darling_weights(fit.shape))


def anderson_darling_weights(shape: float) -> Array:
    """The statistic tends to Σ λᵢχ²(1). The λ are the eigenvalues of the weighted empirical process's covariance.

    That is a Brownian bridge's, min(s, t) − st, less g(s)ᵀ V g(t), where g is the slope of the cdf in the log scale
    and the shape, and V is the covariance of their estimates.
    """
    shape = max(shape, LOWEST_SHAPE)
    angles = np.pi * (np.arange(NODES) + 0.5) / NODES
    s = (1 - np.cos(angles)) / 2  # crowded at both ends, with ds = √(s(1 − s)) π / NODES
    depth, step = -np.log1p(-s), 1e-5
    excess_slope = (shape_exp(shape + step, depth) - shape_exp(shape - step, depth)) / (2 * step)
    slopes = -((1 - s) ** (1 + shape)) * np.array([shape_exp(shape, depth), excess_slope])
    estimates = (1 + shape) * np.array([[2, -1], [-1, 1 + shape]])
    covariance = np.minimum.outer(s, s) - np.outer(s, s) - slopes.T @ estimates @ slopes
    weights = np.sqrt(np.pi / NODES / np.sqrt(s * (1 - s)))
    return np.maximum(np.linalg.eigvalsh(covariance * np.outer(weights, weights)), 0)


def weighted_chi2_survival(x: float, weights: Array) -> float:
    """P(Σ λᵢχ²(1) > x), by the saddlepoint approximation, which keeps its relative accuracy far into the tail."""
    if x < 1e-6 * weights.sum():
        return 1.0
    pole = 0.5 / weights.max()
    saddle = optimize.brentq(
        lambda t: (weights / (1 - 2 * t * weights)).sum() - x, -len(weights) / x, pole * (1 - 1e-12)
    )
    if abs(saddle) < 1e-3 * pole:  # at the mean the formula is 0/0, and this is its limit
        skewness = 8 * (weights**3).sum() / (2 * (weights**2).sum()) ** 1.5
        return float(special.ndtr(-skewness / 6))
    shrunk = 1 - 2 * saddle * weights
    w = np.sign(saddle) * np.sqrt(2 * saddle * x + np.log(shrunk).sum())
    v = saddle * np.sqrt(2 * ((weights / shrunk) ** 2).sum())
    return float(special.ndtr(-w - np.log(v / w) / w))


def far_tail_p_value(u: Array) -> float:
    """Two-sided, on how often and how far the probabilities u fall below 1%.

    Under the law their number is binomial, and each log(1% / u) is exponential, so the sum of those is gamma.
    """
    from scipy.stats import binom

    total = np.maximum(np.log(FAR_TAIL / inside_unit(u)), 0).sum()
    numbers = np.arange(1, len(u) + 1)
    above = binom.pmf(numbers, len(u), FAR_TAIL) @ special.gammaincc(numbers, total)
    if total == 0:
        return float(min(2 * (1 - above), 1))
    return float(2 * min(above, 1 - above))
