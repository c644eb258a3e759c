"""The Gaussian copula: correlation, but no tail dependence. Extreme days of two assets end up independent."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from riskcore.copulas.correlation import fit_correlation, is_short, mahalanobis, positive_definite, shrunk_correlation
from riskcore.copulas.elliptical import Elliptical
from riskcore.numerics import Array


@dataclass(frozen=True, eq=False)
class Gaussian(Elliptical):
    """C(u) = Φ_R(Φ⁻¹(u₁), …, Φ⁻¹(u_d))."""

    name = "gaussian"
    label = "Gaussian"

    def logpdf(self, u: Array) -> Array:
        x = special.ndtri(u)
        distance, logdet = mahalanobis(x, self.correlation)
        return -0.5 * (logdet + distance - (x**2).sum(axis=1))

    def sample(self, points: Array) -> Array:
        return special.ndtr(special.ndtri(points) @ self.factor.T)

    @classmethod
    def fit(cls, u: Array) -> "Gaussian":
        x = special.ndtri(u)
        if is_short(x):
            return cls(shrunk_correlation(x), shrunk=True)
        return cls(fit_correlation(x, np.inf, positive_definite(x.T @ x)))
