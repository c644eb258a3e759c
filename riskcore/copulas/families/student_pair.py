"""The t copula's fit to a pair. One correlation is so quick to refit that the profile over 1/ν can be searched."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from riskcore.copulas.families.elliptical import MAX_RHO
from riskcore.copulas.families.scores import student_logpdf
from riskcore.copulas.search import walk_to_peak
from riskcore.numerics import SCORE_LIMIT, Array, Table, maximize_scalar

MIN_NU = 2.0  # the usual floor: below it the t law has no variance
MAX_NU = 200.0  # here no sample of returns can tell it from the Gaussian
LOW, HIGH = 1 / MAX_NU, 1 / MIN_NU
TERMS = 20  # of the series in 1/ν


@cache
def _series() -> list[Table]:
    """The arsinh of a t quantile as a Chebyshev series in 1/ν. Each coefficient is a table over the normal score."""
    nodes = chebyshev.chebpts1(TERMS)
    nu = 1 / (LOW + (HIGH - LOW) * (nodes[:, None] + 1) / 2)
    scores = np.linspace(0, SCORE_LIMIT, 257)
    coefficients = chebyshev.chebfit(nodes, np.arcsinh(-special.stdtrit(nu, special.ndtr(-scores))), TERMS - 1)

    def table(values: Array) -> Table:
        return Table(lambda grid: values, 0, SCORE_LIMIT, len(scores))  # its grid is `scores`

    return [table(row) for row in coefficients]


def scores_by_inverse(u: Array) -> Callable[[float], Array]:
    """The t scores of u as a function of 1/ν, far cheaper than new quantiles at each ν."""
    normal = special.ndtri(u.T).ravel()
    size, sign = np.abs(normal), np.sign(normal)
    coefficients = np.array([table(size) for table in _series()])

    def scores(inverse: float) -> Array:
        angle = math.acos(2 * (inverse - LOW) / (HIGH - LOW) - 1)
        polynomials = np.cos(np.arange(TERMS) * angle)
        return (sign * np.sinh(polynomials @ coefficients)).reshape(u.T.shape).T

    return scores


def pair_profile(x: Array, nu: float, start: float) -> tuple[float, float]:
    """The highest log-likelihood of a pair's t scores at this ν, and the ρ that gives it.

    The distance of (x, y) is (x + y)²/(2(1 + ρ)) + (x − y)²/(2(1 − ρ)). The root of the slope is sought in artanh ρ.
    """
    along, across = (x[:, 0] + x[:, 1]) ** 2 / 2, (x[:, 0] - x[:, 1]) ** 2 / 2

    def distance(rho: float) -> Array:
        return along / (1 + rho) + across / (1 - rho)

    def slope(z: float) -> float:
        rho, odds = math.tanh(z), math.exp(2 * z)
        return rho - (nu + 2) / 2 * float((across * odds - along / odds) @ (1 / (nu + distance(rho)))) / len(x)

    end = math.atanh(MAX_RHO)
    z = walk_to_peak(slope, math.atanh(start), -end, end)
    rho = float(np.clip(math.tanh(z), -MAX_RHO, MAX_RHO))
    return float(student_logpdf(x, distance(rho), math.log1p(-(rho**2)), nu).sum()), rho


def fit_pair(u: Array) -> tuple[float, float]:
    """ρ and ν by maximum likelihood."""
    scores, rho = scores_by_inverse(u), 0.0

    def profile(inverse: float) -> float:
        nonlocal rho
        height, rho = pair_profile(scores(inverse), 1 / inverse, rho)
        return height

    at_bound = profile(LOW) > profile(LOW + 1e-5)  # a search is slow to close in on a bound
    inverse = LOW if at_bound else maximize_scalar(profile, LOW, HIGH, 1e-5)
    return pair_profile(scores(inverse), 1 / inverse, rho)[1], 1 / inverse
