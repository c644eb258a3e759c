"""The BB1 (Clayton-Gumbel) copula: joint crashes and joint booms, each of its own strength."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from riskcore.copulas.base import TailDependence
from riskcore.copulas.families.clayton import Clayton
from riskcore.copulas.families.closed import ClosedForm, Density, Pairs
from riskcore.copulas.families.logs import log1p_exp, log_expm1, log_sum_exp
from riskcore.numerics import Array


@dataclass(frozen=True, eq=False)
class BB1(ClosedForm):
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

    def pair_density(self, pairs: Pairs) -> Density:
        """c = (uv)^(−θ−1) (xy)^(δ−1) w^(1−2δ) (1 + w)^(−1/θ−1) K.

        Here x = u^(−θ) − 1, y is the same of v, w^δ = x^δ + y^δ, and K = θ(δ − 1) + (θ + 1) w/(1 + w).
        """
        theta, delta, minus_log = self.theta, self.delta, pairs.minus_log
        log_x = log_expm1(theta * minus_log)
        log_w = log_sum_exp(delta * log_x) / delta
        log_1w, log_xy, log_uv = log1p_exp(log_w), log_x.sum(axis=0), -minus_log.sum(axis=0)
        ratio = np.exp(log_w - log_1w)
        k = theta * (delta - 1) + (theta + 1) * ratio
        log_c = -(theta + 1) * log_uv + (delta - 1) * log_xy + (1 - 2 * delta) * log_w
        log_c += np.log(k) - (1 / theta + 1) * log_1w

        shares = np.exp(delta * (log_x - log_w))
        log_x_by_theta = -minus_log / np.expm1(-theta * minus_log)
        by_log_w = 1 - 2 * delta - (1 / theta + 1) * ratio + (theta + 1) * ratio * (1 - ratio) / k
        by_theta = -log_uv + log_1w / theta**2 + (delta - 1 + ratio) / k
        by_theta += ((delta - 1 + by_log_w * shares) * log_x_by_theta).sum(axis=0)
        by_delta = log_xy - 2 * log_w + theta / k + by_log_w * ((shares * log_x).sum(axis=0) - log_w) / delta
        return log_c, [by_theta, by_delta]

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
