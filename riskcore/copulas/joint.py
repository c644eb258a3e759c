"""One-step maximum likelihood for a pair: both filters and the copula at once."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from riskcore.copulas.base import Copula
from riskcore.copulas.fitting import CopulaFit, assess
from riskcore.copulas.registry import family_named
from riskcore.copulas.uncertainty import check_size, errors_from, free_copula_parameters
from riskcore.errors import FitError
from riskcore.numerics import Array, inside_unit, jacobian
from riskcore.volatility.likelihood import admissible, free_parameters
from riskcore.volatility.result import FilterFit, loglik_terms, refilter

MAX_STEPS = 100


class _Likelihood:
    """Over the parameters that are not on a bound, each counted in steps from its first value."""

    def __init__(self, filters: Sequence[FilterFit], copula: Copula) -> None:
        self.filters, self.copula = filters, copula
        self.rows = min(len(fit.residuals) for fit in filters)
        self.spaces = [free_parameters(fit) for fit in filters]
        self.names, self.values, self.steps = free_copula_parameters(copula)
        sizes = [len(space[0]) for space in self.spaces]
        self.cuts, self.size = np.cumsum(sizes), sum(sizes) + len(self.names)
        self.margin = lru_cache(maxsize=128)(self._margin)

    def _margin(self, i: int, moves: tuple[float, ...]) -> tuple[FilterFit, Array, Array]:
        values, steps, expand = self.spaces[i]
        fit = refilter(self.filters[i], expand(values + steps * np.array(moves)))
        u = inside_unit(fit.innovations.cdf(fit.residuals.to_numpy()[-self.rows :]))
        return fit, loglik_terms(fit)[-self.rows :], u

    def at(self, x: Array) -> tuple[list[FilterFit], Copula, Array, Array]:
        """The filters, the copula, the uniforms, and each row's log-likelihood."""
        *moves, own = np.split(x, self.cuts)
        fits, terms, columns = zip(*(self.margin(i, tuple(move)) for i, move in enumerate(moves)), strict=True)
        copula = self.copula.with_parameters(dict(zip(self.names, self.values + self.steps * own, strict=True)))
        u = np.column_stack(columns)
        return list(fits), copula, u, sum(terms) + copula.logpdf(u)

    def scores(self, x: Array) -> Array:
        return jacobian(lambda y: self.at(y)[3], x, np.ones(self.size))

    def height(self, x: Array) -> float:
        *moves, own = np.split(x, self.cuts)
        ends = np.array([self.copula.bounds[name] for name in self.names]).reshape(-1, 2)
        values = self.values + self.steps * own
        inside = (values - self.steps > ends[:, 0]).all() and (values + self.steps < ends[:, 1]).all()
        inside = inside and all(
            admissible(fit, expand(first + steps * move))
            for fit, (first, steps, expand), move in zip(self.filters, self.spaces, moves, strict=True)
        )
        return float(np.nan_to_num(self.at(x)[3].sum(), nan=-np.inf)) if inside else -np.inf


def fit_jointly(filters: Sequence[FilterFit], start: CopulaFit) -> tuple[list[FilterFit], CopulaFit, Array]:
    """From the two-step fit, by Berndt, Hall, Hall and Hausman's steps. Parameters on a bound stay there."""
    likelihood = _Likelihood(filters, start.copula)
    x = np.zeros(likelihood.size)
    height = float(likelihood.at(x)[3].sum())
    notes: tuple[str, ...] = ()
    with np.errstate(all="ignore"):
        for _ in range(MAX_STEPS):
            scores = likelihood.scores(x)
            step = np.linalg.lstsq(scores, np.ones(len(scores)))[0]
            best, size = max((likelihood.height(x + size * step), size) for size in 2.0 ** np.arange(1, -9, -1))
            if best - height < 1e-4:
                if scores.sum(axis=0) @ step > 0.1:  # still uphill, yet no step gains
                    notes = ("The one-step fit stopped against a parameter's bound.",)
                break
            x, height = x + size * step, best
        else:
            raise FitError("The one-step fit did not converge. Use inference for margins.")
    fits, copula, u, _ = likelihood.at(x)
    found = assess(family_named(start.family), copula, u)
    return fits, CopulaFit(found.family, copula, found.loglik, len(u), found.notes + notes), u


def joint_errors(filters: Sequence[FilterFit], fit: CopulaFit) -> pd.Series:
    """Sandwich errors of the copula's parameters, from the whole likelihood."""
    check_size(fit)
    likelihood = _Likelihood(filters, fit.copula)
    x = np.zeros(likelihood.size)
    hessian = jacobian(lambda y: likelihood.scores(y).mean(axis=0), x, np.ones(len(x)))
    influence = likelihood.scores(x) @ np.linalg.pinv(hessian).T
    return errors_from(influence[:, likelihood.cuts[-1] :] * likelihood.steps, likelihood.names, fit)
