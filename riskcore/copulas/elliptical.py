"""What the Gaussian and t copulas share: a correlation matrix."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from riskcore.copulas.base import Copula
from riskcore.copulas.correlation import MIN_EIGENVALUE, principal_factor
from riskcore.numerics import Array


@dataclass(frozen=True, eq=False)
class Elliptical(Copula):
    correlation: Array
    shrunk: bool = field(default=False, kw_only=True)

    @property
    def dim(self) -> int:
        return len(self.correlation)

    @property
    def parameters(self) -> dict[str, float]:
        if self.dim == 2:
            return {"rho": self.rho}
        pairs = zip(*np.triu_indices(self.dim, 1), strict=True)
        return {f"rho {i + 1},{j + 1}": float(self.correlation[i, j]) for i, j in pairs}

    @property
    def rho(self) -> float:
        """The correlation of the first two assets."""
        return float(self.correlation[0, 1])

    @property
    def notes(self) -> tuple[str, ...]:
        if self.shrunk:
            return ("There are few dates for so many assets, so the correlations were shrunk towards their average.",)
        if np.linalg.eigvalsh(self.correlation)[0] < 100 * MIN_EIGENVALUE:
            return ("The correlation matrix is on its bound: some assets move as one.",)
        return ()

    @cached_property
    def factor(self) -> Array:
        return principal_factor(self.correlation)
