"""The Gumbel copula: assets boom together. Its survival version makes them crash together."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from riskcore.copulas.base import TailDependence
from riskcore.copulas.families.archimedean import Archimedean
from riskcore.copulas.families.logs import log_sum_exp
from riskcore.numerics import Array


@dataclass(frozen=True, eq=False)
class Gumbel(Archimedean):
    """φ(u) = (−log u)^θ and ψ(t) = exp(−t^(1/θ))."""

    theta: float

    name = "gumbel"
    title = "Gumbel"
    limits: ClassVar = {"theta": (1.0, 100.0)}  # from independence to a tau of 0.99

    def log_generator(self, u: Array) -> Array:
        return self.theta * np.log(-np.log(u))

    def log_slope(self, u: Array) -> Array:
        return np.log(self.theta) + (self.theta - 1) * np.log(-np.log(u)) - np.log(u)

    def log_inverse(self, log_t: Array, order: int) -> Array:
        """|ψ⁽ⁿ⁾(t)| = ψ(t) t⁻ⁿ Σₖ aₙₖ t^(k/θ), where aₙ₊₁,ₖ = aₙ,ₖ₋₁/θ + (n − k/θ) aₙₖ and a₀₀ = 1."""
        power = 1 / np.atleast_1d(self.theta)
        log_a, nothing = np.zeros((1, len(power))), np.full((1, len(power)), -np.inf)
        for n in range(order):
            stay = np.log(np.maximum(n - np.arange(n + 1)[:, None] * power, 1e-300))
            log_a = np.logaddexp(np.vstack([nothing, log_a + np.log(power)]), np.vstack([log_a + stay, nothing]))
        series = log_sum_exp(log_a[1:] + np.arange(1, order + 1)[:, None] * power * log_t) if order else 0
        return series - order * log_t - np.exp(power * log_t)

    def log_frailty(self, points: Array) -> Array:
        """V is positive stable with index 1/θ, by Kanter's formula."""
        index, angle, exponential = 1 / self.theta, np.pi * points[:, 0], -np.log(points[:, 1])
        rest = np.log(np.sin((1 - index) * angle) / exponential + 1e-300)
        return np.log(np.sin(index * angle)) - self.theta * np.log(np.sin(angle)) + (self.theta - 1) * rest

    @property
    def tau(self) -> float:
        return 1 - 1 / self.theta

    @property
    def tail_dependence(self) -> TailDependence:
        return TailDependence(crash=0.0, boom=2 - 2 ** (1 / self.theta))

    @classmethod
    def like(cls, tau: float, dim: int = 2) -> "Gumbel":
        return cls(float(np.clip(1 / max(1 - tau, 1e-9), *cls.limits["theta"])), size=dim)
