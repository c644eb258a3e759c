"""The Clayton copula: assets crash together, but boom apart."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from riskcore.copulas.base import TailDependence
from riskcore.copulas.families.closed import ClosedForm, Density, Pairs
from riskcore.copulas.families.logs import log1p_exp, log_expm1, log_sum_exp_less_one
from riskcore.numerics import Array


@dataclass(frozen=True, eq=False)
class Clayton(ClosedForm):
    """φ(u) = u^(−θ) − 1 and ψ(t) = (1 + t)^(−1/θ), so C(u, v) = (u^(−θ) + v^(−θ) − 1)^(−1/θ)."""

    theta: float

    name = "clayton"
    title = "Clayton"
    limits: ClassVar = {"theta": (1e-4, 200.0)}  # from independence to a tau of 0.99
    frailty_dim = 1

    def log_generator(self, u: Array) -> Array:
        return log_expm1(-self.theta * np.log(u))

    def log_slope(self, u: Array) -> Array:
        return np.log(self.theta) - (self.theta + 1) * np.log(u)

    def log_inverse(self, log_t: Array, order: int) -> Array:
        return sum(np.log(1 / self.theta + k) for k in range(order)) - (1 / self.theta + order) * log1p_exp(log_t)

    def pair_density(self, pairs: Pairs) -> Density:
        """c = (1 + θ) (uv)^(−θ−1) S^(−1/θ−2), with S = u^(−θ) + v^(−θ) − 1."""
        theta, x = self.theta, pairs.minus_log
        log_s = log_sum_exp_less_one(theta * x)
        log_c = np.log1p(theta) + (theta + 1) * x.sum(axis=0) - (1 / theta + 2) * log_s

        log_s_by_theta = (x * np.exp(theta * x - log_s)).sum(axis=0)
        by_theta = 1 / (1 + theta) + x.sum(axis=0) + log_s / theta**2 - (1 / theta + 2) * log_s_by_theta
        return log_c, [by_theta]

    def conditional_inverse(self, u: Array, p: Array) -> Array:
        """v = (1 + u^(−θ) (p^(−θ/(1+θ)) − 1))^(−1/θ)."""
        log_t = log_expm1(-self.theta / (1 + self.theta) * np.log(p)) - self.theta * np.log(u)
        return np.exp(self.log_inverse(log_t, 0))

    def log_frailty(self, points: Array) -> Array:
        """V is gamma with shape 1/θ. Where it underflows, its cdf is a plain power."""
        shape, p = 1 / self.theta, points[:, 0]
        frailty = special.gammaincinv(shape, p)
        return np.where(frailty > 1e-30, np.log(frailty + 1e-300), (np.log(p) + special.gammaln(shape + 1)) / shape)

    @property
    def tau(self) -> float:
        return self.theta / (self.theta + 2)

    @property
    def tail_dependence(self) -> TailDependence:
        return TailDependence(crash=2 ** (-1 / self.theta), boom=0.0)

    @classmethod
    def like(cls, tau: float, dim: int = 2) -> "Clayton":
        return cls(float(np.clip(2 * tau / max(1 - tau, 1e-9), *cls.limits["theta"])), size=dim)
