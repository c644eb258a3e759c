"""The independence copula: the yardstick for all the others."""

from dataclasses import dataclass

import numpy as np

from riskcore.copulas.base import Copula
from riskcore.numerics import Array


@dataclass(frozen=True)
class Independence(Copula):
    """C(u) = u₁ ⋯ u_d."""

    size: int = 2

    name = "independence"
    label = "Independence"

    @property
    def dim(self) -> int:
        return self.size

    @property
    def parameters(self) -> dict[str, float]:
        return {}

    def logpdf(self, u: Array) -> Array:
        return np.zeros(len(u))

    def sample(self, points: Array) -> Array:
        return points

    @classmethod
    def fit(cls, u: Array) -> "Independence":
        return cls(u.shape[1])
