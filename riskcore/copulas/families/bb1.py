"""The BB1 (Clayton-Gumbel) copula: joint crashes and joint booms, each of its own strength."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from riskcore.copulas.base import TailDependence
from riskcore.copulas.families.archimedean import Archimedean
from riskcore.copulas.families.clayton import Clayton
from riskcore.copulas.families.logs import log1p_exp
from riskcore.numerics import Array


@dataclass(frozen=True, eq=False)
class BB1(Archimedean):
    """φ(u) = (u^(−θ) − 1)^δ and ψ(t) = (1 + x)^(−1/θ), with x = t^(1/δ). It is Clayton at δ = 1, Gumbel as θ → 0."""

    theta: float
    delta: float

    name = "bb1"
    title = "BB1"
    pair_only = True
    limits: ClassVar = {"theta": (1e-4, 100.0), "delta": (1.0, 100.0)}  # either alone reaches a tau of 0.98

    def log_generator(self, u: Array) -> Array:
        return self.delta * Clayton(self.theta).log_generator(u)

    def log_slope(self, u: Array) -> Array:
        inner = Clayton(self.theta)
        return np.log(self.delta) + (self.delta - 1) * inner.log_generator(u) + inner.log_slope(u)

    def log_inverse(self, log_t: Array, order: int) -> Array:
        theta, delta, log_x = self.theta, self.delta, log_t / self.delta
        result = -(1 / theta + order) * log1p_exp(log_x)
        if order:
            result += log_x - order * (log_t + np.log(theta * delta))
        if order == 2:
            result += np.logaddexp(np.log(max(theta * (delta - 1), 1e-300)), np.log(theta * delta + 1) + log_x)
        return result

    @property
    def tau(self) -> float:
        return 1 - 2 / (self.delta * (self.theta + 2))

    @property
    def tail_dependence(self) -> TailDependence:
        return TailDependence(crash=2 ** (-1 / (self.theta * self.delta)), boom=2 - 2 ** (1 / self.delta))

    @classmethod
    def like(cls, tau: float, dim: int = 2) -> "BB1":
        """The member in which the Clayton and the Gumbel parts bring equal shares of the dependence."""
        delta = float(np.clip(max(1 - tau, 1e-9) ** -0.5, 1.00005, 50))
        return cls(2 * (delta - 1), delta)
