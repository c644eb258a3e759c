"""The Gumbel copula: assets boom together. Its survival version makes them crash together."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from riskcore.copulas.base import TailDependence
from riskcore.copulas.families.closed import ClosedForm, Density, Pairs
from riskcore.copulas.families.logs import log_expm1, log_sum_exp
from riskcore.numerics import Array, inside_unit


@dataclass(frozen=True, eq=False)
class Gumbel(ClosedForm):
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

    def pair_density(self, pairs: Pairs) -> Density:
        """c = e^(−w) (xy)^(θ−1) w^(1−2θ) (w + θ − 1) / (uv), with x = −log u, y = −log v and w^θ = x^θ + y^θ."""
        theta, x, log_x = self.theta, pairs.minus_log, pairs.log_minus_log
        log_w = log_sum_exp(theta * log_x) / theta
        w, log_xy = np.exp(log_w), log_x.sum(axis=0)
        last = w + (theta - 1)
        log_c = -w + (theta - 1) * log_xy + (1 - 2 * theta) * log_w + np.log(last) + x.sum(axis=0)

        shares = np.exp(theta * (log_x - log_w))
        log_w_by_theta = ((shares * log_x).sum(axis=0) - log_w) / theta
        by_log_w = -w + 1 - 2 * theta + w / last
        return log_c, [log_xy - 2 * log_w + 1 / last + by_log_w * log_w_by_theta]

    def conditional_inverse(self, u: Array, p: Array) -> Array:
        """With d = log(w/x), −log p = x (eᵈ − 1) + (θ − 1) d. That is convex, so Newton's method from above is safe."""
        theta, x, target = self.theta, -np.log(u), -np.log(inside_unit(p))
        d = np.minimum(np.log1p(target / x), target / (x + (theta - 1)))
        for _ in range(50):
            rise = x * np.expm1(d)
            step = (rise + (theta - 1) * d - target) / (rise + x + (theta - 1))
            d = d - step
            if not (step > 1e-8 * d).any():
                break
        y = x * np.exp(log_expm1(theta * d) / theta)
        return inside_unit(np.exp(-y))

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
