"""Equations that forecast log realized variance x from its own past and the last fall.

ARFIMA(1,d,0): (1 − φL)(1 − L)ᵈ (xₜ − m) = γ fₜ₋₁ + ηₜ
HAR:           xₜ − m = (weights on the means of the last 1, 5 and 22 values of x − m) + γ fₜ₋₁ + ηₜ

Here m is the mean of x, and f is the fall as a multiple of that day's realized volatility, less its mean.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from riskcore.errors import FitError
from riskcore.numerics import Array, jacobian, maximize_scalar

HAR_SPANS = {"daily": 1, "weekly": 5, "monthly": 22}
BURN_IN = 22
D_RANGE = (0.0, 1.0)  # from 0.5 up the series is not stationary, which least squares does not mind
MIN_GPH = 64


class LongMemory(NamedTuple):
    d: float
    error: float


def gph(x: Array) -> LongMemory:
    """Geweke and Porter-Hudak's estimate of d: the slope of the log periodogram over the √n lowest frequencies."""
    if len(x) < MIN_GPH or not np.ptp(x) > 0:
        raise FitError(f"An estimate of long memory needs {MIN_GPH} days that vary, and there are {len(x)}. Load more.")
    frequencies = np.arange(1, int(np.sqrt(len(x))) + 1)
    regressor = 2 * np.log(2 * np.sin(np.pi * frequencies / len(x)))
    regressor -= regressor.mean()
    power = np.log(np.abs(np.fft.rfft(x - x.mean())[frequencies]) ** 2)
    return LongMemory(
        float(-regressor @ power / (regressor @ regressor)), float(np.pi / np.sqrt(6 * regressor @ regressor))
    )


def fractional_weights(d: float, n: int) -> Array:
    """The first n coefficients of (1 − L)ᵈ."""
    lags = np.arange(1, n)
    return np.r_[1, np.cumprod((lags - 1 - d) / lags)]


def lag_weights(p: Mapping[str, float], n: int) -> Array:
    """Either equation as weights on the last n values of x − m, the latest first."""
    if "d" in p:
        return -np.convolve([1, -p["phi"]], fractional_weights(p["d"], n + 1))[1 : n + 1]
    return np.sum([p[name] / span * (np.arange(n) < span) for name, span in HAR_SPANS.items()], axis=0)


def _causal(weights: Array, x: Array) -> Array:
    return np.convolve(weights, x)[: len(x)]


def predictions(p: Mapping[str, float], x: Array, falls: Array) -> Array:
    """Of the centred x on each date and on the one after the last, each from earlier dates alone."""
    return np.r_[0, _causal(lag_weights(p, len(x)), x) + p["leverage"] * falls]


def fit_equation(kind: str, x: Array, falls: Array) -> tuple[dict[str, float], Array]:
    """Least squares on the centred x and falls: the parameters, and their robust covariance."""
    from scipy.signal import fftconvolve

    def regress(y: Array, columns: list[Array]) -> tuple[Array, float]:
        design = np.column_stack([*columns, falls])[BURN_IN - 1 : -1]
        coefficients = np.linalg.lstsq(design, y[BURN_IN:])[0]
        return coefficients, float(((y[BURN_IN:] - design @ coefficients) ** 2).sum())

    def differenced(d: float) -> tuple[Array, float]:
        y = fftconvolve(fractional_weights(d, len(x)), x)[: len(x)]
        return regress(y, [y])

    if kind == "har":
        names, values = (
            [*HAR_SPANS, "leverage"],
            regress(x, [_causal(np.ones(s) / s, x) for s in HAR_SPANS.values()])[0],
        )
    else:  # a small d with a large φ can mimic a large d, so look over a grid before refining
        rough = min(np.linspace(*D_RANGE, 11), key=lambda d: differenced(d)[1])
        d = maximize_scalar(
            lambda d: -differenced(d)[1], max(rough - 0.1, D_RANGE[0]), min(rough + 0.1, D_RANGE[1]), 1e-6
        )
        names, values = ["d", "phi", "leverage"], np.r_[d, differenced(d)[0]]

    def errors(at: Array) -> Array:
        return (x - predictions(dict(zip(names, at, strict=True)), x, falls)[:-1])[BURN_IN:]

    slopes = jacobian(errors, values, np.full(len(values), 1e-5))
    influence = (slopes * errors(values)[:, None]) @ np.linalg.pinv(slopes.T @ slopes)
    return dict(zip(names, values.tolist(), strict=True)), influence.T @ influence
