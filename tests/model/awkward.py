"""Returns of the holdings that mislead a plain fit."""

import numpy as np
import pandas as pd

DAYS = pd.bdate_range(end="2023-12-29", periods=1200, name="Date")


def returns_of(prices):
    return np.log(pd.DataFrame({"X": np.asarray(prices)}, DAYS[-len(prices) :])).diff().iloc[1:]


def bill_fund(seed):
    """Interest at 5% builds up in the price, and is paid out each month."""
    accrued = (DAYS.to_series().diff().dt.days.fillna(1) * 0.05 / 365).groupby(DAYS.to_period("M")).cumsum()
    return returns_of((100 * (1 + accrued + np.random.default_rng(seed).normal(0, 1e-4, len(DAYS)))).round(2))


def thin_share(seed, traded):
    rng = np.random.default_rng(seed)
    true = pd.Series(20 * np.exp(np.cumsum(rng.normal(0, 0.015, len(DAYS)))))
    return returns_of(true.where(rng.random(len(DAYS)) < traded).ffill().bfill().round(2))


def ended_peg(floating):
    rng = np.random.default_rng(2)
    moves = np.r_[rng.normal(0, 1e-4, 1000 - floating), -0.25, rng.standard_t(4, floating - 1) * 0.008]
    return returns_of((10 * np.exp(moves.cumsum())).round(4))


def smoothed_fund(memory, spread):
    moves = np.random.default_rng(0).normal(0, spread, len(DAYS))
    for day in range(1, len(moves)):
        moves[day] += memory * moves[day - 1]
    return returns_of(100 * np.exp(moves.cumsum()))
