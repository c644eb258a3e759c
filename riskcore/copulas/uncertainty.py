"""Sandwich (Godambe) standard errors of a copula's parameters, allowing for the estimated margins."""

from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from riskcore.copulas.base import Copula, share_below
from riskcore.copulas.fitting import CopulaFit, from_taus, pseudo_observations
from riskcore.copulas.registry import family_named
from riskcore.data.describe import kendall_matrix
from riskcore.errors import RiskcoreError
from riskcore.numerics import Array, inside_unit, jacobian
from riskcore.volatility.likelihood import free_parameters
from riskcore.volatility.result import FilterFit, loglik_terms, refilter

MAX_PARAMETERS = 40
Scores = Callable[[Array], Array]  # from uniforms to each row's gradient in the copula's parameters


def check_size(fit: CopulaFit) -> None:
    if fit.family == "vine":
        raise RiskcoreError("A vine chooses its families from the data, so it has no standard errors. Examine a pair.")
    if not 0 < len(fit.parameters) <= MAX_PARAMETERS:
        raise RiskcoreError(
            f"This copula has {len(fit.parameters)} parameters, and standard errors are given for 1 to "
            f"{MAX_PARAMETERS}. Choose another family, or a pair."
        )


def free_copula_parameters(copula: Copula) -> tuple[list[str], Array, Array]:
    """The names and values of those not on a bound, and a step for differences in each."""
    names = [name for name in copula.parameters if name not in copula.on_bound]
    values = np.array([copula.parameters[name] for name in names])
    room = []
    for name, value in zip(names, values, strict=True):
        low, high = copula.bounds.get(name, (-1, 1))
        room.append(min(abs(low - value), abs(high - value)))
    return names, values, np.minimum(1e-4 * (1 + np.abs(values)), np.array(room) / 10)


def errors_from(influence: Array, names: Sequence[str], fit: CopulaFit) -> pd.Series:
    return pd.Series(influence.std(axis=0) / np.sqrt(len(influence)), list(names)).reindex(list(fit.parameters))


def godambe_errors(fit: CopulaFit, u: Array, filters: Sequence[FilterFit | None] = ()) -> pd.Series:
    """`filters` holds the filter of each column whose margin is parametric; other columns count as ranks.

    A parameter on a bound has no standard error, and gets NaN.
    """
    check_size(fit)
    if fit.copula.moves:
        raise RiskcoreError("Godambe errors assume a constant copula. Use the jackknife.")
    if fit.method == "tau":
        return _tau_errors(fit, pseudo_observations(u))
    names, values, steps = free_copula_parameters(fit.copula)
    if not names:
        return pd.Series(np.nan, list(fit.parameters))

    def scores(points: Array, at: Array = values) -> Array:
        return jacobian(
            lambda x: fit.copula.with_parameters(dict(zip(names, x, strict=True))).logpdf(points), at, steps
        )

    total = scores(u)
    for j, own in enumerate(filters or [None] * u.shape[1]):
        total += _rank_effect(scores, u, j) if own is None else _filter_effect(scores, u, j, own)
    hessian = jacobian(lambda x: scores(u, x).mean(axis=0), values, steps)
    return errors_from(total @ np.linalg.pinv(hessian).T, names, fit)


def _with_column(u: Array, j: int, column: Array) -> Array:
    return np.where(np.arange(u.shape[1]) == j, column[:, None], u)


def _rank_effect(scores: Scores, u: Array, j: int) -> Array:
    """Each row raises the ranks of the rows above it, and so shifts their scores (Genest, Ghoudi and Rivest)."""
    column = u[:, j]
    step = 1e-4 * np.minimum(column, 1 - column) + 1e-14
    above, below = scores(_with_column(u, j, column + step)), scores(_with_column(u, j, column - step))
    slope = (above - below) / (2 * step[:, None])
    order = np.argsort(column)
    from_each_rank_up = np.cumsum(slope[order][::-1], axis=0)[::-1]
    return from_each_rank_up[np.searchsorted(column[order], column)] / len(u)


def _filter_effect(scores: Scores, u: Array, j: int, fit: FilterFit) -> Array:
    """Each row moves the filter's parameters, which move every uniform."""
    values, steps, expand = free_parameters(fit)

    def own_scores(at: Array) -> Array:
        return jacobian(lambda x: loglik_terms(refilter(fit, expand(x)))[-len(u) :], at, steps) * steps

    def mean_scores(at: Array) -> Array:
        moved = refilter(fit, expand(at))
        column = inside_unit(moved.innovations.cdf(moved.residuals.to_numpy()[-len(u) :]))
        return scores(_with_column(u, j, column)).mean(axis=0)

    hessian = jacobian(lambda x: own_scores(x).mean(axis=0), values, steps) * steps
    return -own_scores(values) @ np.linalg.pinv(hessian).T @ (jacobian(mean_scores, values, steps) * steps).T


def _tau_errors(fit: CopulaFit, ranks: Array) -> pd.Series:
    """The delta method, from each row's influence on each tau: 4 (2 Cₙ(u, v) − u − v)."""
    family, d = family_named(fit.family), ranks.shape[1]
    names = [name for name in fit.parameters if name != "nu" and name not in fit.copula.on_bound]
    pairs = [ranks[:, list(pair)] for pair in combinations(range(d), 2)]
    influence = np.column_stack([4 * (2 * share_below(pair, pair) - pair.sum(axis=1)) for pair in pairs])

    def parameters(taus: Array) -> Array:
        upper = np.zeros((d, d))
        upper[np.triu_indices(d, 1)] = taus
        values = from_taus(family, upper + upper.T + np.eye(d)).parameters
        return np.array([values[name] for name in names])

    slopes = jacobian(parameters, kendall_matrix(ranks)[np.triu_indices(d, 1)], np.full(len(pairs), 1e-5))
    return errors_from(influence @ slopes.T, names, fit)
