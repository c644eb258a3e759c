"""The t copula's fit to a pair. Its scores are a series in 1/ν, so the likelihood has a gradient in closed form."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special
from scipy.interpolate import CubicSpline

from riskcore.copulas.families.closed import Pairs
from riskcore.copulas.families.elliptical import MAX_RHO
from riskcore.copulas.search import climb_scores
from riskcore.numerics import SCORE_LIMIT, Array

MIN_NU = 2.0  # the usual floor: below it the t law has no variance
MAX_NU = 200.0  # here no sample of returns can tell it from the Gaussian
LOW, HIGH = 1 / MAX_NU, 1 / MIN_NU
TERMS = 20  # of the series in 1/ν
DERIVATIVE = chebyshev.chebder(np.eye(TERMS), scl=2 / (HIGH - LOW))  # of each term, in the terms before it
START_NU = 7.0


@cache
def _series() -> CubicSpline:
    """The arsinh of a t quantile as a Chebyshev series in 1/ν. Each coefficient is a spline in the normal score."""
    nodes = chebyshev.chebpts1(TERMS)
    nu = 1 / (LOW + (HIGH - LOW) * (nodes[:, None] + 1) / 2)
    scores = np.linspace(0, SCORE_LIMIT, 257)
    coefficients = chebyshev.chebfit(nodes, np.arcsinh(-special.stdtrit(nu, special.ndtr(-scores))), TERMS - 1)
    return CubicSpline(scores, coefficients.T)


def scores_by_inverse(u: Array) -> Callable[[float], tuple[Array, Array]]:
    """The t scores of u, and their derivative, as a function of 1/ν: far cheaper than new quantiles at each ν."""
    normal = special.ndtri(u.T).ravel()
    coefficients = _series()(np.abs(normal)) * np.sign(normal)[:, None]

    def scores(inverse: float) -> tuple[Array, Array]:
        angle = math.acos(2 * (inverse - LOW) / (HIGH - LOW) - 1)
        polynomials = np.cos(np.arange(TERMS) * angle)
        places, slopes = coefficients @ polynomials, coefficients @ (polynomials[:-1] @ DERIVATIVE)
        return np.sinh(places).reshape(u.T.shape).T, (np.cosh(places) * slopes).reshape(u.T.shape).T

    return scores


def pair_density(x: Array, x_by_inverse: Array, rho: float, nu: float) -> tuple[Array, Array]:
    """The log density at a pair's t scores, and its derivatives by artanh ρ and by 1/ν.

    The distance of (x, y) is s²/(2(1 + ρ)) + g²/(2(1 − ρ)), for their sum s and their gap g.
    """
    total, gap = x[:, 0] + x[:, 1], x[:, 0] - x[:, 1]
    along, across = total / (1 + rho), gap / (1 - rho)
    distance, squares = (total * along + gap * across) / 2, x**2
    joint, alone = np.log1p(distance / nu), np.log1p(squares / nu).sum(axis=1)
    weight, own_weights = (nu + 2) / (nu + distance), (nu + 1) / (nu + squares)
    constant = math.lgamma(nu / 2 + 1) + math.lgamma(nu / 2) - 2 * math.lgamma((nu + 1) / 2)
    logs = constant - math.log1p(-(rho**2)) / 2 - (nu + 2) / 2 * joint + (nu + 1) / 2 * alone

    by_rho = rho + (1 - rho**2) / 4 * weight * (along**2 - across**2)
    by_nu = 1 / nu + special.digamma(nu / 2) - special.digamma((nu + 1) / 2) + (alone - joint) / 2
    by_nu += (weight * distance - (own_weights * squares).sum(axis=1)) / (2 * nu)
    by_scores = own_weights * x - weight[:, None] * np.array([along + across, along - across]).T / 2
    return logs, np.array([by_rho, (by_scores * x_by_inverse).sum(axis=1) - nu**2 * by_nu])


def fit_pair(u: Array) -> tuple[float, float]:
    """ρ and ν by maximum likelihood."""
    scores, end = scores_by_inverse(u), math.atanh(MAX_RHO)

    def density(at: Array) -> tuple[Array, Array]:
        z, inverse = at.tolist()
        return pair_density(*scores(inverse), math.tanh(z), 1 / inverse)

    start = np.array([math.atanh(Pairs(u).correlation), 1 / START_NU])
    box = np.array([[-end, end], [LOW, HIGH]])
    z, inverse = climb_scores(density, start, box, "Student t").tolist()
    return min(max(math.tanh(z), -MAX_RHO), MAX_RHO), 1 / inverse
