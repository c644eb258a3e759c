"""Patterns in returns that plain maximum likelihood cannot cope with."""

from typing import NamedTuple

import numpy as np

from riskcore.numerics import Array

STRONG_AUTOCORRELATION = 0.25  # ignoring it would put the risk over many periods out by a quarter
PEG_RATIO = 15  # usual moves after over those before; the week after the crash of 1987 reached about 8
MIN_PEGGED, MIN_FLOATING = 20, 5


class Peg(NamedTuple):
    end: int  # the row of the first return after it
    ratio: float  # how much larger the usual move has been since; infinite if the price hardly ever changed


def tied_share(returns: Array) -> float:
    """The share of the returns that equal the commonest one, which is as a rule zero."""
    return float(np.unique(returns, return_counts=True)[1].max() / len(returns))


def strong_autocorrelation(returns: Array) -> float | None:
    """That of each return with the one before, if it is large, beyond chance, and not the work of a few outliers."""
    limit = max(STRONG_AUTOCORRELATION, 3.5 / np.sqrt(len(returns)))
    tamed = np.clip(returns, *np.quantile(returns, [0.05, 0.95]))
    if np.ptp(tamed[1:]) == 0 or np.ptp(tamed[:-1]) == 0:
        return None
    plain = float(np.corrcoef(returns[1:], returns[:-1])[0, 1])
    robust = float(np.corrcoef(tamed[1:], tamed[:-1])[0, 1])
    return plain if min(plain, robust) > limit or max(plain, robust) < -limit else None


def ended_peg(returns: Array) -> Peg | None:
    """The likeliest date for a change in the size of the moves, if they have been many times larger ever since."""
    n, sizes = len(returns), np.abs(returns - np.median(returns))
    ends = np.arange(MIN_PEGGED, n - MIN_FLOATING + 1)
    if not len(ends) or not sizes.any():
        return None
    totals = np.cumsum(sizes + 1e-9 * sizes.mean())
    before, after = totals[ends - 1] / ends, (totals[-1] - totals[ends - 1]) / (n - ends)
    misfit = ends * np.log(before) + (n - ends) * np.log(after)  # under Laplace laws of two scales
    end = int(ends[np.argmin(np.where(after > before, misfit, np.inf))])
    # The median ignores the jump itself. A price that went still again, as after one leap, was no peg.
    floating = min(np.median(sizes[end:]), np.median(sizes[end:][-60:]))
    if floating <= PEG_RATIO * sizes[:end].mean():
        return None
    if tied_share(returns[:end]) > 0.5:
        return Peg(end, np.inf)
    return Peg(end, float(np.median(sizes[end:]) / np.median(sizes[:end])))
