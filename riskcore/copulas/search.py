"""Numerical maximum likelihood over a copula's bounded parameters."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Protocol, Self, TypeVar

import numpy as np
from scipy import optimize

from riskcore.errors import FitError
from riskcore.numerics import Array


class Searchable(Protocol):
    """What a search needs of a copula."""

    @property
    def label(self) -> str: ...

    @property
    def bounds(self) -> dict[str, tuple[float, float]]: ...

    @property
    def parameters(self) -> dict[str, float]: ...

    @property
    def tau(self) -> float: ...

    def with_parameters(self, values: Mapping[str, float]) -> Self: ...

    def logpdf(self, u: Array) -> Array: ...


Member = TypeVar("Member", bound=Searchable)


@dataclass(frozen=True)
class Coordinates:
    """Parameters on scales where the likelihood is closer to a parabola: artanh inside (−1, 1), else arsinh."""

    bounds: Mapping[str, tuple[float, float]]

    @cached_property
    def _narrow(self) -> Array:
        return np.array([low > -1 and high < 1 for low, high in self.bounds.values()], bool)

    def to_vector(self, values: Mapping[str, float]) -> Array:
        x = np.array([np.clip(values[name], *ends) for name, ends in self.bounds.items()], float)
        return np.where(self._narrow, np.arctanh(np.where(self._narrow, x, 0)), np.arcsinh(x))

    def to_values(self, vector: Array) -> dict[str, float]:
        return dict(zip(self.bounds, np.where(self._narrow, np.tanh(vector), np.sinh(vector)).tolist(), strict=True))

    def stretch(self, vector: Array) -> Array:
        """The derivative of each parameter by its coordinate."""
        return np.where(self._narrow, np.cosh(vector) ** -2, np.cosh(vector))

    @property
    def box(self) -> list[tuple[float, float]]:
        low = self.to_vector({name: ends[0] for name, ends in self.bounds.items()})
        high = self.to_vector({name: ends[1] for name, ends in self.bounds.items()})
        return list(zip(low, high, strict=True))


def minimize_in_box(
    cost: Callable[[Array], float | tuple[float, Array]],
    start: Array,
    box: Sequence[tuple[float, float]],
    label: str,
    *,
    gradient: bool = False,
    tolerance: float = 1e-12,
) -> Array:
    """L-BFGS-B on a cost per observation. It often stops at the precision of its differences, which is no failure."""
    options = {"ftol": tolerance, "gtol": 1e-7, "maxiter": 500}
    with np.errstate(all="ignore"):
        found = optimize.minimize(cost, start, method="L-BFGS-B", jac=gradient or None, bounds=box, options=options)
    if not np.isfinite(found.fun) or found.status == 1:
        raise FitError(f"The fit of the {label} copula did not converge. Choose a family with fewer parameters.")
    return found.x


def climb(start: Member, u: Array) -> Member:
    if not start.bounds:
        return start
    space = Coordinates(start.bounds)

    def cost(vector: Array) -> float:
        return -start.with_parameters(space.to_values(vector)).logpdf(u).mean()

    best = minimize_in_box(cost, space.to_vector(start.parameters), space.box, start.label)
    return start.with_parameters(space.to_values(best))


def walk_to_peak(slope: Callable[[float], float], start: float, low: float, high: float) -> float:
    """Walk uphill in growing steps until the slope turns, and find its root there. A walk may end on a bound."""
    slope = cache(slope)
    here = start
    step = math.copysign(0.05, slope(here))
    while slope(here) * step > 0:
        behind, here = here, min(max(here + step, low), high)
        if here == behind:
            break
        if slope(here) * step < 0:
            return optimize.brentq(slope, behind, here, xtol=1e-8)
        step *= 3
    return here


def climb_gradient(start: Member, density: Callable[[Member], tuple[Array, list[Array]]]) -> Member:
    """As `climb`, where `density` gives a member's log density at the data, and its derivative by each parameter."""
    if len(start.bounds) == 1:  # a root of the slope costs half as much as a general search
        ((name, (low, high)),) = start.bounds.items()

        def member(x: float) -> Member:
            return start.with_parameters({name: min(max(math.sinh(x), low), high)})

        def slope(x: float) -> float:
            return float(density(member(x))[1][0].sum())

        return member(walk_to_peak(slope, math.asinh(start.parameters[name]), math.asinh(low), math.asinh(high)))

    space = Coordinates(start.bounds)

    def cost(vector: Array) -> tuple[float, Array]:
        logs, gradient = density(start.with_parameters(space.to_values(vector)))
        return -logs.mean(), -np.mean(gradient, axis=1) * space.stretch(vector)

    best = minimize_in_box(cost, space.to_vector(start.parameters), space.box, start.label, gradient=True)
    return start.with_parameters(space.to_values(best))


def solve_tau(build: Callable[[float], Member], tau: float, low: float, high: float) -> Member:
    """The copula build(x), for x in [low, high], whose tau is nearest this one. Tau must rise with x."""
    if tau <= build(low).tau:
        return build(low)
    if tau >= build(high).tau:
        return build(high)
    return build(optimize.brentq(lambda x: build(x).tau - tau, low, high, xtol=1e-10))
