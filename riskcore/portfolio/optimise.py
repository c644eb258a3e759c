"""Minimum-ES portfolios, and the mean-ES efficient frontier."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy import optimize

from riskcore.errors import FitError, RiskcoreError, check_level
from riskcore.numerics import Array, Progress, finite_vector, quiet, var_es
from riskcore.portfolio.checks import Weights, by_asset
from riskcore.portfolio.labels import in_pandas, named_values
from riskcore.portfolio.scenarios import Scenarios
from riskcore.text import listing

Bounds: TypeAlias = tuple[float, float] | Mapping[str, tuple[float, float]] | pd.Series | pd.DataFrame
FRONTIER_POINTS = 15
LOW_WORDS, HIGH_WORDS = ("lo", "min", "lb"), ("hi", "max", "up", "ub")  # how the label of each end may begin


def _ends(pair: Any) -> Any:
    """(low, high), whichever way round a labelled pair has them. Anything else as it is."""
    labelled = pair._asdict() if hasattr(pair, "_asdict") else pair
    if not isinstance(labelled, Mapping | pd.Series) or len(labelled) != 2:
        return pair
    items = list(labelled.items())
    low = [value for label, value in items if str(label).lower().startswith(LOW_WORDS) and np.isscalar(value)]
    high = [value for label, value in items if str(label).lower().startswith(HIGH_WORDS) and np.isscalar(value)]
    return (low[0], high[0]) if len(low) == len(high) == 1 else pair


def _bounds_by_asset(bounds: Any, assets: Sequence[str]) -> list[Any]:
    bounds = _ends(in_pandas(bounds))
    if isinstance(bounds, pd.DataFrame):
        if (bounds.shape[1] == 3 and len(bounds) != 2) or not pd.api.types.is_numeric_dtype(bounds.iloc[:, 0]):
            bounds = bounds.set_index(bounds.columns[0])
        across = all(str(name) in assets for name in bounds.columns) and not isinstance(bounds.columns, pd.RangeIndex)
        table = bounds.T if across or bounds.shape[1] != 2 else bounds
        bounds = pd.Series([_ends(row) for _, row in table.iterrows()], table.index, dtype=object)
    elif (
        isinstance(bounds, pd.Series)
        and pd.api.types.is_numeric_dtype(bounds)
        and bounds.index.equals(pd.RangeIndex(2))
    ):
        bounds = tuple(bounds)
    named = named_values(bounds, assets, "bounds")
    if named is None:
        return [bounds] * len(assets)
    return [_ends(named.get(asset, (0, 1))) for asset in assets]


def check_bounds(bounds: Bounds, assets: Sequence[str]) -> tuple[Array, Array]:
    """One (low, high) for every asset, or a mapping or table of them by name; assets not named get (0, 1)."""
    pairs = _bounds_by_asset(bounds, assets)
    if any(np.shape(pair) != (2,) or not all(map(np.isscalar, pair)) for pair in pairs):
        raise RiskcoreError("Give the bounds as (low, high), or as a mapping of those by asset.")
    low = finite_vector([low for low, _ in pairs], "bounds")
    high = finite_vector([high for _, high in pairs], "bounds")
    if (low > high).any():
        i = int(np.argmax(low > high))
        raise RiskcoreError(
            f"The minimum for {assets[i]}, {low[i]:.1%}, is above its maximum, {high[i]:.1%}. Change one."
        )
    if low.sum() > 1 + 1e-9:
        names = listing(asset for asset, least in zip(assets, low, strict=True) if least > 0)
        raise RiskcoreError(f"The minimum weights ({names}) add up to {low.sum():.1%}, over 100%. Lower some.")
    if high.sum() < 1 - 1e-9:
        raise RiskcoreError(
            f"The maximum weights ({listing(assets)}) add up to {high.sum():.1%}, under 100%. Raise some."
        )
    return low, high


def highest_return(means: Array, low: Array, high: Array) -> float:
    """Fill the best assets first."""
    order = np.argsort(-means)
    room = np.minimum(np.cumsum((high - low)[order]), 1 - low.sum())
    return float(means @ low + means[order] @ np.diff(room, prepend=0))


def minimize_es(
    scenarios: Scenarios,
    level: float = 0.975,
    *,
    bounds: Bounds = (0.0, 1.0),
    min_return: float | None = None,
    expected_returns: Weights | None = None,
) -> pd.Series:
    """The weights, adding up to 1, with the least ES on these scenarios. Long-only unless `bounds` say otherwise.

    `min_return` is a floor on the expected return, from `expected_returns` or else the scenarios' own means.
    """
    scenarios = scenarios if isinstance(scenarios, Scenarios) else Scenarios(scenarios)
    low, high = check_bounds(bounds, scenarios.assets)
    floor = None
    if min_return is not None:
        if expected_returns is None:
            means = scenarios.values.mean(axis=0)
        else:
            means = by_asset(expected_returns, scenarios.assets, "expected return")
        most = highest_return(means, low, high)
        if not min_return <= most + 1e-12:
            raise RiskcoreError(
                f"No weights within the bounds expect {min_return:.4%}; the most is {most:.4%}. Ask for less."
            )
        floor = (means, min_return)
    weights = _solve(scenarios.values, check_level(level), low, high, floor, _first_guess(scenarios.values, low, high))
    return pd.Series(weights, scenarios.returns.columns, name="weight")


def _first_guess(returns: Array, low: Array, high: Array) -> Array:
    """Least variance is seldom far from least ES."""
    return minimum_variance(returns[:20_000], low, high)


def minimum_variance(returns: Array, low: Array, high: Array) -> Array:
    covariance = np.atleast_2d(np.cov(returns.T, ddof=0))
    covariance /= np.trace(covariance) / len(low) or 1
    return optimize.minimize(
        lambda w: (w @ covariance @ w, 2 * covariance @ w),
        low + (high - low) * (1 - low.sum()) / max((high - low).sum(), 1e-12),
        jac=True,
        method="SLSQP",
        bounds=optimize.Bounds(low, high),
        constraints=optimize.LinearConstraint(np.ones(len(low)), 1, 1),
        options={"ftol": 1e-12, "maxiter": 1000},
    ).x


def _solve(
    returns: Array, level: float, low: Array, high: Array, floor: tuple[Array, float] | None, guess: Array
) -> Array:
    """The dual of Rockafellar and Uryasev's linear program, on the worst scenarios only.

    Its variables are the tail's weights q on the scenarios; it has one row an asset, whose multipliers are the
    portfolio. Any scenario left out that proves worse than the VaR is added, until there is none.
    """
    n, d = returns.shape
    tail, unit = n * (1 - level), float(np.abs(returns[:2000]).mean()) or 1.0
    size = min(n, int(1.6 * tail) + 2 * d + 10)
    rows = np.argpartition(returns @ guess, size - 1)[:size]
    # After q: the multipliers of the budget, of the lower and upper bounds, and of the floor on the return.
    columns, gains = [np.ones((d, 1)), np.eye(d), -np.eye(d)], [[1.0], low, -high]
    if floor is not None:
        size_of_mean = np.abs(floor[0]).max() or 1.0
        columns, gains = [*columns, floor[0][:, None] / size_of_mean], [*gains, [floor[1] / size_of_mean - 1e-10]]
    extra = np.vstack([np.hstack(columns), np.zeros(2 * d + len(gains) - 2)])
    while True:
        limits = np.array([(0, 1)] * len(rows) + [(-np.inf, np.inf)] + [(0, np.inf)] * (extra.shape[1] - 1))
        found = optimize.linprog(
            -np.concatenate([np.zeros(len(rows)), *gains]),
            A_eq=np.hstack([np.vstack([returns[rows].T / unit, np.ones(len(rows))]), extra]),
            b_eq=np.r_[np.zeros(d), tail],
            bounds=limits,
            options={"presolve": False},
        )
        if not found.success:
            raise FitError(f"The optimiser failed ({found.message}). Loosen the bounds.")
        weights = np.clip(-found.eqlin.marginals[:d], low, high)
        losses = returns @ -weights
        edge = np.sort(losses[rows])[-int(np.ceil(tail - 1e-9))]
        missed = np.setdiff1d(np.flatnonzero(losses > edge + 1e-9 * unit), rows)
        if not len(missed):
            return np.where(np.abs(weights) < 1e-10, 0.0, weights)
        rows = np.r_[rows, missed[np.argsort(-losses[missed])[:size]]]


@dataclass(frozen=True, eq=False)
class Frontier:
    weights: pd.DataFrame  # a row a point, the minimum-ES portfolio first
    means: Array
    es: Array
    least_variance: pd.Series


def efficient_frontier(
    scenarios: Scenarios,
    level: float,
    expected_returns: Weights,
    bounds: Bounds = (0.0, 1.0),
    progress: Progress = quiet,
) -> Frontier:
    low, high = check_bounds(bounds, scenarios.assets)
    means, values = by_asset(expected_returns, scenarios.assets, "expected return"), scenarios.values
    least_variance = minimum_variance(values, low, high)
    points = [_solve(values, check_level(level), low, high, None, least_variance)]
    first, last = means @ points[0], highest_return(means, low, high)
    targets = np.linspace(first, last, FRONTIER_POINTS)[1:] if last - first > 1e-9 else np.empty(0)
    for i, target in enumerate(targets, 1):
        progress(i / FRONTIER_POINTS, "Tracing the frontier")
        points.append(_solve(values, level, low, high, (means, target), points[-1]))
    es = np.array([var_es(values @ -w, level)[1] for w in points])
    assets = list(scenarios.assets)
    return Frontier(
        pd.DataFrame(points, columns=assets), np.array(points) @ means, es, pd.Series(least_variance, assets)
    )
