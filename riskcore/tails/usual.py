"""The usual law of a traded price's standardised residuals, towards which shrunken tails are drawn."""

from functools import cache

import numpy as np
from scipy import special

from riskcore.numerics import SCORE_LIMIT, Array
from riskcore.volatility.result import Innovations

USUAL_LAW = Innovations("skewt", (6.0, -0.03))
PRIOR_RESIDUALS = 300  # a sample of this size and the prior count alike
# Residuals hold their filter's own error, which is no risk and averages out in a portfolio. Backtests put it at 2%.
TRUE_SHARE = 0.98
SCORES = np.linspace(-SCORE_LIMIT, SCORE_LIMIT, 2049)
CHANCES = special.ndtr(SCORES)
# Kolmogorov-Smirnov distances. Stocks, funds and coins lie within 0.08 of the law; payouts and stale prices far off.
USUAL_DISTANCE, CHANCE_DISTANCE = 0.1, 1.4


@cache
def usual_quantiles() -> Array:
    """At each of SCORES."""
    return USUAL_LAW.quantile(CHANCES)


def relative_size(residuals: Array) -> float:
    """Their mean absolute value over the usual law's. One jump sways it far less than it would a variance."""
    return float(np.abs(residuals).mean() / (special.softmax(-(SCORES**2) / 2) @ np.abs(usual_quantiles())))


def is_usual(residuals: Array) -> bool:
    n = len(residuals)
    expected = np.interp(np.sort(residuals), usual_quantiles(), CHANCES)
    distance = np.abs(expected - (np.arange(n) + 0.5) / n).max()
    return bool(distance < USUAL_DISTANCE + CHANCE_DISTANCE / np.sqrt(n))
