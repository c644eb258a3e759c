"""The noncentral t law, of (Z + shift)·√ν/r, where Z is normal and r is chi with ν degrees of freedom.

Its formulas are all averages over r. Knowing a draw tilts r's density by exp(tilt·r), so one rule serves them all.
"""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from riskcore.numerics import EDGE, SCORE_LIMIT, Array, Numbers, Table

NODES = 64
DEPTH = 36  # the nodes reach to where the log density has fallen by this much
TABLE_POINTS = 385


class Radii(NamedTuple):
    """Nodes and weights for averages over r. The last axis runs over the nodes."""

    values: Array
    chances: Array
    log_moment: Array  # log E exp(tilt·r), before the tilt


def tilted_chi(degrees: float, tilt: Numbers = 0.0, nodes: int = NODES) -> Radii:
    """The trapezoid rule in log r, which gives five digits or more for a density this smooth."""
    tilt = np.asarray(tilt)[..., None]
    peak = (tilt + np.sqrt(tilt**2 + 4 * degrees)) / 2
    below = DEPTH / degrees + np.sqrt(2 * DEPTH / degrees)
    above = np.sqrt(2 * DEPTH / (degrees + peak**2))
    step = (below + above) / (nodes - 1)
    logs = np.log(peak) - below + step * np.arange(nodes)
    r = np.exp(logs)
    heights = degrees * logs - r**2 / 2 + tilt * r
    top = heights.max(axis=-1, keepdims=True)
    weights = np.exp(heights - top)
    total = weights.sum(axis=-1, keepdims=True)
    untilted = (degrees / 2 - 1) * np.log(2) + special.gammaln(degrees / 2)
    return Radii(r, weights / total, (top + np.log(total * step))[..., 0] - untilted)


def tilted_chi_quantile(degrees: float, tilt: float, p: Array) -> Array:
    r, chances, _ = tilted_chi(degrees, tilt, 64 * NODES)
    return np.interp(p, np.cumsum(chances) - chances / 2, r)


def log_lean(degrees: float, distance: Array, along: Array, size: Numbers, nu: float) -> Array:
    """The log of a noncentral t density over the central one, in `degrees` − ν dimensions.

    For scores x, shifts s and correlations R: `distance` is xᵀR⁻¹x, `along` is xᵀR⁻¹s, and `size` is sᵀR⁻¹s.
    """
    return tilted_chi(degrees, along / np.sqrt(nu + distance)).log_moment - size / 2


class NoncentralT:
    """The cdf and the quantiles, from tables of normal scores against arcsinh(x − shift), to about six digits."""

    def __init__(self, nu: float, shift: float) -> None:
        self.nu, self.shift = nu, shift
        self.limit = float(np.arcsinh(-1.05 * (1 + abs(shift)) * special.stdtrit(nu, EDGE)))
        self.normal_scores = Table(self._exact_scores, -self.limit, self.limit, TABLE_POINTS)

    def _exact_scores(self, places: Array) -> Array:
        """From the nearer tail, whose chance keeps its digits."""
        r, chances, _ = tilted_chi(self.nu, nodes=2 * NODES)
        z = (np.sinh(places) + self.shift)[:, None] * r / np.sqrt(self.nu) - self.shift
        side = np.where(places < 0, 1, -1)
        return side * special.ndtri(special.ndtr(side[:, None] * z) @ chances)

    @cached_property
    def _places(self) -> Table:
        places = np.linspace(-self.limit, self.limit, TABLE_POINTS)
        return Table(CubicSpline(self.normal_scores(places), places), -SCORE_LIMIT, SCORE_LIMIT, TABLE_POINTS)

    def cdf(self, x: Array) -> Array:
        return special.ndtr(self.normal_scores(np.arcsinh(x - self.shift)))

    def quantile(self, u: Array) -> Array:
        return np.sinh(self._places(special.ndtri(u))) + self.shift


@lru_cache(maxsize=512)
def noncentral_t(nu: float, shift: float) -> NoncentralT:
    """Kept, since a moving copula asks for the same laws on every date."""
    return NoncentralT(nu, shift)
