"""Aielli's corrected DCC, as a t copula whose speed is fixed: the adaptive model's copula.

Qₜ₊₁ = (1 − a − b) Q̄ + a yₜyₜᵀ + b Qₜ, where yₜ is the scores eₜ times the root of Qₜ's diagonal. That is the
covariance of returns that all follow one GARCH equation, so it treats every asset alike, and a hedge between two
assets gets about the variance that a filter of the hedge itself would give.

A memory of some twenty periods cannot fix the correlations of many assets. So, beyond five, a growing share comes
from Q̄ with only two sizes that move: that of its first principal component, and that of all the rest.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from riskcore.copulas.base import Copula
from riskcore.copulas.correlation import positive_definite, unit_diagonal
from riskcore.copulas.dynamic.moving import VALUES_AT_ONCE, EllipticalPath, Moving, dated_logpdf
from riskcore.copulas.families.gaussian import Gaussian
from riskcore.copulas.families.scores import t_cdf, t_scores
from riskcore.copulas.families.student import MAX_NU, MIN_NU, Student
from riskcore.copulas.overlap import degrees_from_pairs, neighbours, overlap_correlation, scores_of
from riskcore.numerics import Array, inside_unit

NEWS, MEMORY = 0.085, 0.90  # a and b; estimating them forecast no better
SCORE_NU = 7.0  # the scores that drive Q are those of this t, whatever the copula's own ν
FREE_ASSETS, HALF_SHRUNK_AT = 5, 12


class Structure(NamedTuple):
    """Q̄ as its first principal component plus the rest."""

    direction: Array
    variance: float
    first: Array
    rest: Array


def _smoothed(news: Array, usual: Array | float, first: Array | float) -> Array:
    """xₜ₊₁ = (1 − a − b) usual + a newsₜ + b xₜ, on each date and after the last."""
    from scipy.signal import lfilter

    start = np.broadcast_to(first, news.shape[1:])[None]
    return lfilter([1], [1, -MEMORY], np.concatenate([start, (1 - NEWS - MEMORY) * usual + NEWS * news]), axis=0)


def _rescaled(e: Array, diagonal: Array) -> Array:
    """y. Each diagonal element follows qₜ₊₁ = (1 − a − b) + (a e²ₜ + b) qₜ, which is solved here in logs."""
    growth = np.cumsum(np.log(NEWS * e[:-1] ** 2 + MEMORY), axis=0)
    pushes = np.vstack([np.log(diagonal), np.log(1 - NEWS - MEMORY) - growth])
    log_q = np.logaddexp.accumulate(pushes, axis=0)
    log_q[1:] += growth
    return e * np.exp(log_q / 2)


@dataclass(frozen=True, eq=False)
class CorrectedDCC(Moving):
    target: Gaussian  # holds Q̄
    nu: float
    latest: Array | None = field(default=None, repr=False)  # Q for the next period, if not Q̄
    sizes: tuple[float, float] = (1.0, 1.0)  # of the first component and of the rest, against Q̄'s
    structure: Structure | None = field(default=None, repr=False)

    name = "cdcc-student"
    title = "Corrected DCC t"
    limits: ClassVar = {"nu": (MIN_NU, MAX_NU)}

    def __post_init__(self) -> None:
        if self.structure is None and self.dim > FREE_ASSETS:
            values, vectors = np.linalg.eigh(self.target.correlation)
            first = values[-1] * np.outer(vectors[:, -1], vectors[:, -1])
            structure = Structure(vectors[:, -1], float(values[-1]), first, self.target.correlation - first)
            object.__setattr__(self, "structure", structure)

    @property
    def dim(self) -> int:
        return self.target.dim

    @property
    def parameters(self) -> dict[str, float]:
        return self.target.parameters | super().parameters

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        return replace(self, nu=values.get("nu", self.nu))

    @property
    def shrinkage(self) -> float:
        """The share of the correlations that comes from the two sizes."""
        beyond = max(self.dim - FREE_ASSETS, 0)
        return beyond / (beyond + HALF_SHRUNK_AT - FREE_ASSETS)

    @property
    def _next(self) -> Array:
        return self.target.correlation if self.latest is None else self.latest

    def _correlation(self, q: Array, sizes: Array, assets: Array) -> Array:
        """From these assets' part of Q, and the two sizes; for one date or for many."""
        if self.structure is None:
            return unit_diagonal(q)
        part = np.ix_(assets, assets)
        plain = sizes[..., :1, None] * self.structure.first[part] + sizes[..., 1:, None] * self.structure.rest[part]
        return (1 - self.shrinkage) * unit_diagonal(q) + self.shrinkage * unit_diagonal(plain)

    def _sizes_after(self, e: Array) -> Array:
        """On each date, and after the last."""
        if self.structure is None:
            return np.ones((len(e) + 1, 2))
        first = (e @ self.structure.direction) ** 2
        rest = ((e**2).sum(axis=1) - first) / max(self.dim - self.structure.variance, 1e-9)
        return _smoothed(np.column_stack([first / self.structure.variance, rest]), 1.0, np.array(self.sizes))

    @cached_property
    def current(self) -> Student:
        correlation = self._correlation(self._next, np.array(self.sizes), np.arange(self.dim))
        return Student(positive_definite(correlation), self.nu)

    def restarted(self) -> "CorrectedDCC":
        return replace(self, latest=None, sizes=(1.0, 1.0))

    def after(self, u: Array) -> Self:
        if not len(u):
            return self
        e = scores_of(u, SCORE_NU)
        y, fade = _rescaled(e, np.diag(self._next)), MEMORY ** np.arange(len(u))[::-1]
        steady = (1 - NEWS - MEMORY) * fade.sum() * self.target.correlation
        latest = steady + NEWS * (y.T * fade) @ y + MEMORY ** len(u) * self._next
        return replace(self, latest=latest, sizes=tuple(self._sizes_after(e)[-1]))

    def expected_after(self, periods: int) -> "CorrectedDCC":
        """With Q at its expected value so many periods on."""
        left = (NEWS + MEMORY) ** periods
        first, rest = (1 + left * (size - 1) for size in self.sizes)
        return replace(self, latest=left * self._next + (1 - left) * self.target.correlation, sizes=(first, rest))

    def _path(self, e: Array, assets: Array) -> Array:
        """These assets' correlation matrix on each date of the scores e, starting from the present state."""
        part = np.ix_(assets, assets)
        y = _rescaled(e[:, assets], np.diag(self._next)[assets])
        q = _smoothed(y[:, :, None] * y[:, None, :], self.target.correlation[part], self._next[part])
        return self._correlation(q[:-1], self._sizes_after(e)[:-1], assets)

    def correlations(self, u: Array) -> Iterator[Array]:
        """The matrix for each of the later periods u, from those before it alone, in pieces that fit in memory."""
        copula, rows = self, max(VALUES_AT_ONCE // self.dim**2, 1)
        for first in range(0, len(u), rows):
            if first:
                copula = copula.after(u[first - rows : first])
            yield copula._path(scores_of(u[first : first + rows], SCORE_NU), np.arange(self.dim))

    def forecasts(self, u: Array) -> Iterator[Copula]:
        for matrices in self.correlations(u):
            for matrix in matrices:
                yield Student(matrix, self.nu)

    def logpdf(self, u: Array) -> Array:
        x, logs, done = t_scores(self.nu, u), [], 0
        for matrices in self.restarted().correlations(u):
            logs.append(dated_logpdf(x[done : done + len(matrices)], matrices, self.nu))
            done += len(matrices)
        return np.concatenate(logs)

    def _pair_correlations(self, e: Array, first: int, second: int) -> Array:
        return np.clip(self.restarted()._path(e, np.array([first, second]))[:, 0, 1], -1 + 1e-12, 1 - 1e-12)

    def pair_path(self, u: Array, first: int = 0, second: int = 1) -> Copula:
        return EllipticalPath(self._pair_correlations(scores_of(u, SCORE_NU), first, second), self.nu)

    def continuations(self, u: Array, rng: np.random.Generator) -> Iterator[Array]:
        """Exact, a path at a time. Scenarios use `expected_after` instead, which needs no matrix for each path."""
        copulas = [self] * len(u)
        while True:
            copulas = [copula.after(row[None]) for copula, row in zip(copulas, u, strict=True)]
            white = rng.standard_normal(u.shape) * np.sqrt(self.nu / rng.chisquare(self.nu, (len(u), 1)))
            lower = np.linalg.cholesky([copula.current.correlation for copula in copulas])
            u = inside_unit(t_cdf(self.nu, np.einsum("pij,pj->pi", lower, white)))
            yield u

    def series(self, n: int, rng: np.random.Generator) -> Array:
        """As `continuations` on one path, with the scores that drive Q read off a table."""
        if self.structure is not None:
            return super().series(n, rng)
        white = rng.standard_normal((n, self.dim)) * np.sqrt(self.nu / rng.chisquare(self.nu, (n, 1)))
        grid = np.sinh(np.linspace(-6, 6, 1201))
        driving, q = scores_of(inside_unit(t_cdf(self.nu, grid)), SCORE_NU), self.target.correlation
        steady, x = (1 - NEWS - MEMORY) * q, np.empty_like(white)
        for t in range(n):
            spread = np.sqrt(q.diagonal())
            unscaled = np.linalg.cholesky(q) @ white[t]
            x[t] = unscaled / spread
            y = np.interp(x[t], grid, driving) * spread
            q = steady + NEWS * y[:, None] * y + MEMORY * q
        return inside_unit(t_cdf(self.nu, x))

    @classmethod
    def fit(cls, u: Array) -> "CorrectedDCC":
        """Q̄ uses every date of u, which may hold NaN before an asset starts. Q runs over the dates that all have."""
        e = scores_of(u, SCORE_NU)
        found = cls(Gaussian(overlap_correlation(e)), SCORE_NU)
        shared = ~np.isnan(u).any(axis=1)
        u, e = u[shared], e[shared]
        pairs = [(pair, found._pair_correlations(e, i, j)) for i, j, pair in neighbours(u)]
        return replace(found, nu=degrees_from_pairs(pairs)).after(u)
