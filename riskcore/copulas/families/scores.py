"""The formulas of the Gaussian and t copulas, constant or moving. An infinite ν gives the Gaussian."""

import numpy as np
from scipy import special

from riskcore.numerics import Array, Numbers, student_cdf, student_from_scores


def t_scores(nu: float, u: Array) -> Array:
    """Normal scores for an infinite nu."""
    return special.ndtri(u) if np.isinf(nu) else student_from_scores(nu, special.ndtri(u))


def t_cdf(nu: float, x: Array) -> Array:
    return special.ndtr(x) if np.isinf(nu) else student_cdf(nu, x)


def student_logpdf(x: Array, distance: Array, logdet: Numbers, nu: float) -> Array:
    """The copula's log density from t scores x: the joint t density over the product of its margins."""
    d = x.shape[1]
    constant = special.gammaln((nu + d) / 2) + (d - 1) * special.gammaln(nu / 2) - d * special.gammaln((nu + 1) / 2)
    joint = -0.5 * logdet - (nu + d) / 2 * np.log1p(distance / nu)
    return constant + joint + (nu + 1) / 2 * np.log1p(x**2 / nu).sum(axis=1)


def elliptical_logpdf(x: Array, distance: Array, logdet: Numbers, nu: float) -> Array:
    """The copula's log density, from the scores x, their distances xᵀR⁻¹x, and log det R."""
    if np.isinf(nu):
        return -0.5 * (logdet + distance - (x**2).sum(axis=1))
    return student_logpdf(x, distance, logdet, nu)


def _spread_given(x: Array, rho: Numbers, nu: float) -> Numbers:
    """The scale of one score when the other is x. Under the t it is wider for a large x."""
    if np.isinf(nu):
        return np.sqrt(1 - rho**2)
    return np.sqrt((nu + x**2) * (1 - rho**2) / (nu + 1))


def pair_conditional(u: Array, v: Array, rho: Numbers, nu: float) -> Array:
    """P(V ≤ v | U = u). Given one score x, the other is t with ν + 1 degrees of freedom, centred on ρx."""
    x = t_scores(nu, u)
    return t_cdf(nu + 1, (t_scores(nu, v) - rho * x) / _spread_given(x, rho, nu))


def pair_conditional_inverse(u: Array, p: Array, rho: Numbers, nu: float) -> Array:
    """The v at which `pair_conditional` reaches p."""
    x = t_scores(nu, u)
    return t_cdf(nu, rho * x + _spread_given(x, rho, nu) * t_scores(nu + 1, p))
