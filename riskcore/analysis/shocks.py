"""Several assets shocked at once. The rest follow through the copula."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from riskcore.analysis.stress import STRESS_SCENARIOS, Stress
from riskcore.copulas.correlation import principal_factor
from riskcore.copulas.families.elliptical import Elliptical
from riskcore.copulas.families.scores import t_cdf
from riskcore.copulas.families.student import Student, spherical_student
from riskcore.errors import RiskcoreError
from riskcore.model.model import Model, to_simple_returns
from riskcore.numerics import Array, inside_unit, sobol_points
from riskcore.portfolio.scenarios import Scenarios
from riskcore.text import listing

RAREST = 0.001  # a shock rarer than this in one period is spread over more
GAUSSIAN_NU = 1e4  # a t copula that cannot be told from the Gaussian


@dataclass(frozen=True, eq=False)
class Shock(Stress):
    """`chance` is that of the rarest of the shocks, alone."""

    periods: int  # over which the shocks happen
    notes: tuple[str, ...]


def _elliptical(model: Model) -> tuple[Student, tuple[str, ...]]:
    copula = model.copula.copula.current
    if isinstance(copula, Elliptical):
        return Student(copula.correlation, min(copula.degrees, GAUSSIAN_NU)), ()
    note = f"The {copula.label} copula cannot hold several assets fixed, so a t copula of the same data stands in."
    return Student.fit(model.uniforms.to_numpy()), (note,)


def _draws_given(copula: Student, held: list[int], u: Array, seed: int) -> Array:
    """Given k scores x, the others are t with ν + k degrees of freedom, centred on their regression on x."""
    free = [i for i in range(copula.dim) if i not in held]
    x, matrix, k = copula.scores(u), copula.correlation, len(held)
    inverse = np.linalg.inv(matrix[np.ix_(held, held)])
    slopes = matrix[np.ix_(free, held)] @ inverse
    factor = principal_factor(matrix[np.ix_(free, free)] - slopes @ matrix[np.ix_(held, free)])
    points = sobol_points(STRESS_SCENARIOS, len(free) + 1, np.random.default_rng(seed))
    spread = math.sqrt((copula.nu + x @ inverse @ x) / (copula.nu + k))
    draws = np.empty((STRESS_SCENARIOS, copula.dim))
    draws[:, held] = u
    draws[:, free] = t_cdf(copula.nu, slopes @ x + spread * spherical_student(points, copula.nu + k) @ factor.T)
    return draws


def given_shocks(model: Model, shocks: Mapping[str, float], seed: int = 0) -> Shock:
    """The outcomes, given that these assets have these simple returns.

    A fall of 20% is not a matter of one day. So today's volatilities are scaled, by the root of time, to the fewest
    periods in which every shock has a chance of RAREST or more.
    """
    if unknown := [asset for asset in shocks if asset not in model.assets]:
        raise RiskcoreError(f"There is no asset called {listing(unknown)}. The assets are {listing(model.assets, 12)}.")
    if not shocks or not all(-1 < shock < np.inf for shock in shocks.values()):
        raise RiskcoreError("Give at least one asset a shock, as a return above -100%.")
    sizes = {asset: math.log1p(shock) / model.filters[asset].next_volatility for asset, shock in shocks.items()}
    periods = 1
    for asset, size in sizes.items():
        edge = model.margins[asset].quantile(np.array([RAREST if size < 0 else 1 - RAREST]))[0]
        periods = max(periods, math.ceil((size / edge) ** 2))
    root = math.sqrt(periods)
    u = inside_unit([model.margins[asset].cdf(np.array([size / root]))[0] for asset, size in sizes.items()])

    simple = {asset: np.full(STRESS_SCENARIOS, shocks.get(asset, 0.0), float) for asset in model.assets}
    notes: tuple[str, ...] = ()
    if len(shocks) < len(model.assets):
        copula, notes = _elliptical(model)
        z = model.innovations(_draws_given(copula, [model.assets.index(asset) for asset in shocks], u, seed))
        for (asset, fit), draws in zip(model.filters.items(), z, strict=True):
            if asset not in shocks:
                simple[asset] = to_simple_returns(root * fit.next_volatility * draws)
    return Shock(Scenarios(simple, any_size=True), float(np.minimum(u, 1 - u).min()), periods, notes)
