"""Numerical tools shared by the statistical stages."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special
from scipy.interpolate import CubicSpline

from riskcore.errors import RiskcoreError

Array = NDArray[Any]
Numbers = float | Array  # one value, or one for each of many points
Progress = Callable[[float, str], None]  # the fraction done, and what is being done

EDGE = 1e-12  # probabilities stay this far from 0 and 1, where quantiles are infinite
SCORE_LIMIT = float(-special.ndtri(EDGE))


def quiet(fraction: float, message: str) -> None:
    """The progress callback that reports nothing."""


def part(progress: Progress, index: int, parts: int) -> Progress:
    """Report one of several equal parts of a task."""
    return lambda fraction, message: progress((index + fraction) / parts, message)


def inside_unit(u: ArrayLike) -> Array:
    return np.clip(u, EDGE, 1 - EDGE)


def finite_vector(values: ArrayLike, what: str) -> Array:
    """`values` as a one-dimensional float array, or an error that names the first value that is not a number."""
    try:
        x = np.atleast_1d(np.squeeze(np.asarray(values, dtype=float)))
    except (TypeError, ValueError) as error:
        raise RiskcoreError(f"The {what} must be numbers ({error}).") from None
    if x.ndim != 1:
        raise RiskcoreError(f"The {what} must be one series, not a table of shape {x.shape}. Pass one column.")
    bad = np.flatnonzero(~np.isfinite(x))
    if bad.size:
        raise RiskcoreError(f"The {what} hold {x[bad[0]]} at position {bad[0]}. Remove or replace that value.")
    return x


class Table:
    """A smooth function, tabulated once on an even grid and then read off a cubic spline.

    Outside the grid it keeps its end values.
    """

    def __init__(self, function: Callable[[Array], Array], low: float, high: float, points: int = 513) -> None:
        self.low, self.step = low, (high - low) / (points - 1)
        self.coefficients = CubicSpline(np.arange(points), function(np.linspace(low, high, points))).c

    def __call__(self, x: Array) -> Array:
        a, b, c, d = self.coefficients
        t = np.clip((x - self.low) / self.step, 0, len(a) - 1e-9)
        i = t.astype(np.intp)
        t -= i
        return ((a.take(i) * t + b.take(i)) * t + c.take(i)) * t + d.take(i)


@lru_cache(maxsize=32)
def _student_quantile_table(nu: float) -> Table:
    return Table(lambda z: np.arcsinh(-special.stdtrit(nu, special.ndtr(-z))), 0, SCORE_LIMIT, 257)


def student_from_scores(nu: float, scores: Array) -> Array:
    """Student t quantiles at the probabilities whose normal scores are given, to about eight digits."""
    return np.copysign(np.sinh(_student_quantile_table(nu)(np.abs(scores))), scores)


@lru_cache(maxsize=32)
def _student_tail_table(nu: float) -> Table:
    limit = float(np.arcsinh(-special.stdtrit(nu, EDGE)))
    return Table(lambda s: np.log(special.stdtr(nu, -np.sinh(s))), 0, limit, 1025)


def student_cdf(nu: float, x: Array) -> Array:
    """The Student t cdf from a table, to about eight digits of the smaller tail."""
    tail = np.exp(_student_tail_table(nu)(np.arcsinh(np.abs(x))))
    return np.where(x < 0, tail, 1 - tail)


@lru_cache(maxsize=32)
def _gamma_table(shape: float) -> Table:
    def exact(z: Array) -> Array:
        low, high = special.gammaincinv(shape, special.ndtr(z)), special.gammainccinv(shape, special.ndtr(-z))
        return np.log(np.where(z < 0, low, high))

    return Table(exact, -SCORE_LIMIT, SCORE_LIMIT, 257)


def gamma_quantile(shape: float, u: Array) -> Array:
    """Quantiles of the unit-scale gamma law from a table, for a shape of 1 or more."""
    return np.exp(_gamma_table(shape)(special.ndtri(u)))


def maximize_scalar(function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-8) -> float:
    """Where a function with one peak is highest on [low, high]. A peak at an end returns that end exactly."""
    found = optimize.minimize_scalar(
        lambda x: -function(x), bounds=(low, high), method="bounded", options={"xatol": tolerance}
    )
    for end in (low, high):
        if abs(found.x - end) < 10 * tolerance + 1e-6 * abs(end):
            return end
    return float(found.x)


def jacobian(function: Callable[[Array], Numbers], x: Array, steps: Array) -> Array:
    """Central differences; the last axis runs over the elements of x."""
    moves = np.diag(steps)
    return np.stack([(function(x + h) - function(x - h)) / (2 * h.sum()) for h in moves], axis=-1)


def covariance_from_loglik(loglik: Callable[[Array], float], x: Array, steps: Array) -> Array:
    """The inverse observed information, or NaN where the likelihood has no proper peak at x."""
    with np.errstate(all="ignore"):
        information = -jacobian(lambda y: jacobian(loglik, y, steps), x, steps)
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information * np.outer(steps, steps))[0] <= 0:
        return np.full_like(information, np.nan)
    return np.linalg.inv(information)


def sobol_points(n: int, dimensions: int, rng: np.random.Generator) -> Array:
    """The first n points of a freshly scrambled Sobol sequence, strictly inside the unit cube."""
    from scipy.stats import qmc

    bits = 30
    points = qmc.Sobol(dimensions, bits=bits, rng=rng).random_base2(max(int(n) - 1, 1).bit_length())[:n]
    return points + 0.5 / 2**bits


def var_rank(n: int, level: float) -> int:
    """The position of the VaR among n ascending losses: the smallest loss that at least `level` do not exceed."""
    return math.ceil(round(n * level, 7)) - 1


def var_es(losses: Array, level: float) -> tuple[float, float]:
    """ES = VaR + E[(L − VaR)⁺]/(1 − level), which is right for ties and for a tail of fractional size."""
    rank = var_rank(len(losses), level)
    tail = np.partition(losses, rank)[rank:]
    return float(tail[0]), float(tail[0] + (tail - tail[0]).sum() / (len(losses) * (1 - level)))


def normal_var_es(mean: float, spread: float, level: float) -> tuple[float, float]:
    z = special.ndtri(level)
    return float(mean + spread * z), float(mean + spread * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) / (1 - level))
