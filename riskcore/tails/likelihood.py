"""The laws that fit a tail nearly as well as the best one: those at the edge of that region, and draws from it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from riskcore.numerics import Array, maximize_scalar
from riskcore.tails.gev import GEVFit
from riskcore.tails.gpd import GPDFit, best_scale, gpd_loglik, shape_exp, shape_log

EDGE_SHAPES, EDGE_SCALES = 41, 17
SCALE_REACH = 25.0  # in logs: no scale this far from the best one is plausible
DRAW_GRID, DRAW_REACH = 40, 6.0  # cells a side, and standard errors either way
IMPOSSIBLE = -1e12  # a log-likelihood of minus infinity, as a number that the solvers can work with


def _spread(low: float, high: float, points: int) -> Array:
    """Points that crowd towards both ends, where the edge of a round region turns fastest."""
    return low + (high - low) * (1 - np.cos(np.pi * (np.arange(points) + 0.5) / points)) / 2


def _stretch_above(height: Callable[[float], float], peak: float, floor: float) -> list[float]:
    """The two points, either side of its peak, at which a function falls to the floor. Empty if never above."""
    if height(peak) <= floor:
        return []
    ends = []
    for far in (peak - SCALE_REACH, peak + SCALE_REACH):
        if height(far) >= floor:
            ends.append(far)
        else:
            ends.append(optimize.brentq(lambda x: max(height(x), IMPOSSIBLE) - floor, peak, far, xtol=1e-9))
    return ends


def edge_of_region(fit: GEVFit | GPDFit, shapes: tuple[float, float], drop: float) -> list[GEVFit | GPDFit]:
    """Laws whose log-likelihood is `drop` below the fit's, at shapes in this range.

    The least and the greatest return level among them are the ends of its profile interval, for every period at once.
    """
    laws: list[GEVFit | GPDFit] = [fit]
    for shape in _spread(*shapes, EDGE_SHAPES).tolist():
        if isinstance(fit, GPDFit):
            laws += _gpd_edge(fit, shape, fit.loglik - drop)
        else:
            laws += _gev_edge(fit, shape, fit.loglik - drop)
    return laws


def _gpd_edge(fit: GPDFit, shape: float, floor: float) -> list[GPDFit]:
    peak = np.log(best_scale(fit.excesses, shape))
    ends = _stretch_above(lambda log_scale: gpd_loglik(fit.excesses, np.exp(log_scale), shape), peak, floor)
    return [replace(fit, scale=float(np.exp(end)), shape=shape, loglik=floor) for end in ends]


def _best_rate(centred: Array, scale: float, shape: float) -> tuple[float, float]:
    """Write the GEV as exp(−λ (1 + ξx/s)^(−1/ξ)). Given s and ξ, this is the best λ, and its log-likelihood."""
    t, n = shape_log(shape, centred / scale), len(centred)
    if not np.isfinite(t).all() or t.min() < -500:
        return np.nan, IMPOSSIBLE
    rate = n / np.exp(-t).sum()
    return rate, float(n * (np.log(rate / scale) - 1) - (1 + shape) * t.sum())


def _gev_edge(fit: GEVFit, shape: float, floor: float) -> list[GEVFit]:
    centre = float(np.median(fit.sample))
    centred = fit.sample - centre
    least = float(np.max(-shape * centred))  # a smaller scale would leave a maximum outside the support

    def height(log_extra: float) -> float:
        return _best_rate(centred, least + np.exp(log_extra), shape)[1]

    peak = maximize_scalar(height, np.log(fit.scale) - 15, np.log(np.ptp(centred)) + 3)
    ends = _stretch_above(height, peak, floor)
    if not ends:
        return []
    laws = []
    for extra in _spread(np.exp(ends[0]), np.exp(ends[1]), EDGE_SCALES):
        scale = least + extra
        best, loglik = _best_rate(centred, scale, shape)
        if loglik <= floor:
            continue
        # A rate of r times the best costs n (r − 1 − log r), which Lambert's W inverts: a root on either side of 1.
        ratios = -special.lambertw(-np.exp(-1 - (loglik - floor) / len(centred)), [0, -1]).real
        for rate in best * ratios[np.isfinite(ratios)]:
            location = float(centre + scale * shape_exp(shape, np.log(rate)))
            laws.append(replace(fit, location=location, scale=float(scale * rate**shape), shape=shape, loglik=floor))
    return laws


def draw_gpd(fit: GPDFit, shapes: tuple[float, float], rng: np.random.Generator) -> GPDFit:
    """A GPD drawn in proportion to its likelihood, from an even grid of log scales and of shapes in this range."""
    cells, reach = (np.arange(DRAW_GRID) + 0.5) / DRAW_GRID, DRAW_REACH / np.sqrt(fit.exceedances)
    low = max(shapes[0], fit.shape - reach * max(1 + fit.shape, 1))
    high = min(shapes[1], fit.shape + reach * max(1 + fit.shape, 1))
    grid_shapes = low + (high - low) * cells
    grid_scales = fit.scale * np.exp(reach * np.sqrt(2 * max(1 + fit.shape, 1)) * (2 * cells - 1))

    scaled = fit.excesses / grid_scales[:, None]
    spreads = np.array([(1 + shape) * shape_log(shape, scaled).sum(axis=1) for shape in grid_shapes])
    logliks = -fit.exceedances * np.log(grid_scales) - spreads
    row, column = divmod(rng.choice(logliks.size, p=special.softmax(logliks.ravel())), DRAW_GRID)
    return replace(
        fit, scale=float(grid_scales[column]), shape=float(grid_shapes[row]), loglik=float(logliks[row, column])
    )
