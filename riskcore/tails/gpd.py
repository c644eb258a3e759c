"""The generalised Pareto law of excesses y over a threshold: P(Y > y) = (1 + ξ y/β)^(−1/ξ)."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from riskcore.errors import FitError
from riskcore.numerics import Array, Numbers, covariance_from_loglik, finite_vector, maximize_scalar

MIN_EXCEEDANCES = 5
MIN_SHAPE = -1.0  # below it the likelihood has no maximum
MAX_SHAPE = 5.0  # far beyond any real tail; it keeps the search finite


def shape_log(shape: float, y: Numbers) -> Array:
    """log(1 + ξy)/ξ: equal to y at ξ = 0, and infinite outside the support."""
    if abs(shape) < 1e-12:
        return np.asarray(y, dtype=float)
    with np.errstate(divide="ignore"):
        return np.log1p(np.maximum(shape * np.asarray(y), -1)) / shape


def shape_exp(shape: Numbers, t: Numbers) -> Array:
    """(exp(ξt) − 1)/ξ, the inverse of `shape_log`."""
    return t * special.exprel(shape * t)


def gpd_loglik(excesses: Array, scale: float, shape: float) -> float:
    if scale <= 0 or shape * excesses.max() / scale < -1:
        return -np.inf
    spread = (1 + shape) * shape_log(shape, excesses / scale).sum() if shape != -1 else 0.0
    return float(-len(excesses) * np.log(scale) - spread)


@dataclass(frozen=True, eq=False)
class GPDFit:
    """A fitted tail. A positive shape is a heavy tail."""

    threshold: float
    scale: float
    shape: float
    loglik: float
    observations: int  # all of them, above the threshold or not
    excesses: Array = field(repr=False)
    on_bound: bool = False

    @property
    def exceedances(self) -> int:
        return len(self.excesses)

    @property
    def rate(self) -> float:
        return self.exceedances / self.observations

    @cached_property
    def covariance(self) -> Array:
        """Of (scale, shape), from the observed information."""
        if self.on_bound:
            return np.full((2, 2), np.nan)
        estimate, steps = np.array([self.scale, self.shape]), 1e-4 * np.array([self.scale, 1])
        return covariance_from_loglik(lambda p: gpd_loglik(self.excesses, *p), estimate, steps)

    @property
    def standard_errors(self) -> dict[str, float]:
        return dict(zip(self.estimates, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    @property
    def estimates(self) -> dict[str, float]:
        return {"scale": self.scale, "shape": self.shape}

    @property
    def sample(self) -> Array:
        """The exceedances, ascending. `cdf`, `pdf` and `quantile` are their law, given that they exceed."""
        return self.threshold + self.excesses

    def cdf(self, x: Numbers) -> Array:
        return 1 - self.survival(x) / self.rate

    def pdf(self, x: Array) -> Array:
        t = np.minimum(shape_log(self.shape, (x - self.threshold) / self.scale), 1e6)
        return np.where(t < 1e6, np.exp(-(1 + self.shape) * t) / self.scale, 0)

    def quantile(self, p: Numbers) -> Array:
        return self.exceeded_with(self.rate * (1 - p))

    def return_level(self, observations: Numbers) -> Array:
        """The value exceeded once in this many observations."""
        return self.exceeded_with(1 / observations)

    def refit(self, sample: Array) -> "GPDFit":
        return replace(fit_gpd(sample, self.threshold), observations=self.observations)

    def survival(self, x: Numbers) -> Array:
        """The chance that one observation is above x, for x at or above the threshold."""
        return self.rate * np.exp(-shape_log(self.shape, (x - self.threshold) / self.scale))

    def exceeded_with(self, probability: Numbers) -> Array:
        """The value that one observation exceeds with this probability: the inverse of `survival`."""
        return self.threshold + self.scale * shape_exp(self.shape, np.log(self.rate / probability))

    def var(self, level: float) -> float:
        """NaN for a level below the threshold, of which the fit knows nothing."""
        return float(self.exceeded_with(1 - level)) if (1 - level - self.rate) * self.observations < 1 else np.nan

    def es(self, level: float) -> float:
        """Infinite for a shape of 1 or more: such a tail has no mean."""
        if self.shape >= 1:
            return np.inf
        return (self.var(level) + self.scale - self.shape * self.threshold) / (1 - self.shape)


def fit_gpd(losses: ArrayLike, threshold: float, *, min_shape: float = MIN_SHAPE) -> GPDFit:
    """Maximum likelihood for the losses strictly above `threshold`."""
    x = finite_vector(losses, "losses")
    (threshold,) = finite_vector(threshold, "threshold values")[:1]
    excesses = np.sort(x[x > threshold] - threshold)
    if len(excesses) < MIN_EXCEEDANCES:
        raise FitError(
            f"Only {len(excesses)} of {len(x)} values lie above the threshold {threshold:g}, and a GPD needs at "
            f"least {MIN_EXCEEDANCES}. Lower the threshold, or use more data."
        )
    if excesses[0] == excesses[-1]:
        raise FitError(f"All the values above the threshold {threshold:g} are equal. Lower the threshold.")
    scale, shape = _maximize(excesses / excesses[-1], min_shape)
    scale *= excesses[-1]
    loglik = gpd_loglik(excesses, scale, shape)
    return GPDFit(float(threshold), float(scale), shape, loglik, len(x), excesses, shape in (min_shape, MAX_SHAPE))


def best_scale(excesses: Array, shape: float) -> float:
    """The scale that maximises the likelihood at a given shape."""
    top = excesses.max()
    if shape <= -1:
        return float(top)
    low = -shape * top * (1 + 1e-12) if shape < 0 else 1e-3 * excesses.min()

    def score(scale: float) -> float:
        return (1 + shape) * np.mean(excesses / (scale + shape * excesses)) - 1

    return float(optimize.brentq(score, low, 2 * top, xtol=1e-14 * top))


def _maximize(y: Array, min_shape: float) -> tuple[float, float]:
    """Grimshaw's reduction: given the ratio τ = ξ/β, the best shape is mean log(1 + τy). Here max y = 1."""

    def solve(s: Numbers) -> tuple[Array, Array, Array]:
        ratio = np.expm1(np.where(s == 0, 1e-12, s))
        shape = np.log1p(np.multiply.outer(ratio, y)).mean(axis=-1)
        return shape / ratio, shape, -np.log(shape / ratio) - shape - 1

    grid = np.sinh(np.linspace(-3.8, 4.4, 28))
    _, shapes, heights = solve(grid)
    best = int(np.argmax(np.where((shapes >= min_shape) & (shapes <= MAX_SHAPE), heights, -np.inf)))
    s = maximize_scalar(lambda s: float(solve(s)[2]), grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)])
    scale, shape, _ = map(float, solve(s))
    if min_shape < shape < MAX_SHAPE:
        return scale, shape
    shape = min_shape if shape <= min_shape else MAX_SHAPE
    return best_scale(y, shape), shape
