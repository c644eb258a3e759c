"""Where a filter's parameters may move, for estimators that treat it together with a copula."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from riskcore.numerics import Array
from riskcore.volatility.fitting import ON_BOUND
from riskcore.volatility.recursion import recursion_of
from riskcore.volatility.result import FilterFit

RANGES = {"nu": (2.05, 300.0), "lambda": (-0.99, 0.99), "xi": (0.1, 10.0), "beta": (0.0, 1.0)}


def admissible(fit: FilterFit, parameters: pd.Series) -> bool:
    """Whether the parameters keep every constraint of the filter."""
    recursion = recursion_of(parameters, fit.spec)
    gaps = [min(parameters[n] - low, high - parameters[n]) for n, (low, high) in RANGES.items() if n in parameters]
    if "beta" in parameters and not recursion.exponential:
        gaps += [recursion.alpha, recursion.alpha + recursion.gamma, 1 - recursion.persistence]
    return min(gaps, default=1) >= -ON_BOUND and (recursion.exponential or parameters.get("omega", 1) > 0)


def free_parameters(fit: FilterFit) -> tuple[Array, Array, Callable[[Array], pd.Series]]:
    """The values of the parameters not on a bound, a step for differences in each, and a way back to all."""
    p = fit.parameters
    steps = 1e-4 * np.maximum(p.abs(), 1)
    steps["constant"] = 1e-4 * fit.returns.std()
    if "omega" in p and not fit.recursion.exponential:
        steps["omega"] = 1e-3 * p["omega"]
    moves = np.diag(3 * steps)
    free = np.array([admissible(fit, p - move) and admissible(fit, p + move) for move in moves])

    def expand(values: Array) -> pd.Series:
        full = p.to_numpy().copy()
        full[free] = values
        return pd.Series(full, p.index)

    return p.to_numpy()[free], steps.to_numpy()[free], expand
