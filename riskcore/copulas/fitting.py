"""Fit a copula family, by name, to uniforms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from riskcore.copulas.base import Copula
from riskcore.copulas.gaussian import Gaussian
from riskcore.copulas.independence import Independence
from riskcore.copulas.student import Student
from riskcore.errors import RiskcoreError, check_choice
from riskcore.numerics import Array, inside_unit

FAMILIES: dict[str, Any] = {family.name: family for family in (Independence, Gaussian, Student)}
MIN_POINTS = 10


@dataclass(frozen=True, eq=False)
class CopulaFit:
    copula: Copula
    loglik: float
    observations: int

    @property
    def parameters(self) -> dict[str, float]:
        return self.copula.parameters

    @property
    def notes(self) -> tuple[str, ...]:
        return self.copula.notes

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return float(np.log(self.observations) * len(self.parameters) - 2 * self.loglik)


def check_uniforms(u: Any) -> Array:
    try:
        u = np.asarray(u, dtype=float)
    except (TypeError, ValueError) as error:
        raise RiskcoreError(f"A copula is fitted to numbers between 0 and 1 ({error}).") from None
    if u.ndim != 2 or u.shape[1] < 2 or len(u) < MIN_POINTS:
        raise RiskcoreError(f"A copula needs at least {MIN_POINTS} rows and 2 columns; these have shape {u.shape}.")
    outside = np.argwhere(~((u >= 0) & (u <= 1)))
    if len(outside):
        row, column = outside[0]
        raise RiskcoreError(
            f"A copula is fitted to values between 0 and 1, but row {row}, column {column} holds {u[row, column]:g}. "
            "Turn returns into ranks over n + 1 first."
        )
    if (constant := np.flatnonzero(np.ptp(u, axis=0) == 0)).size:
        raise RiskcoreError(f"Column {constant[0]} is constant, so it has no dependence to fit. Leave it out.")
    return inside_unit(u)


def fit_copula(u: Any, family: str) -> CopulaFit:
    """Maximum likelihood on an (n, d) array of uniforms."""
    check_choice("copula", family, FAMILIES)
    u = check_uniforms(u)
    copula = FAMILIES[family].fit(u)
    return CopulaFit(copula, float(copula.logpdf(u).sum()), len(u))
