"""Invented one-minute prices, for trying realized volatility offline."""

import numpy as np
import pandas as pd

DAYS, MINUTES, SEED = 750, 390, 2024
ASSETS = ["Synthetic A", "Synthetic B"]


def synthetic_intraday() -> tuple[pd.DataFrame, str]:
    """Log variance has long memory (d = 0.45) and rises after falls. There are jumps, overnight gaps and noise."""
    rng = np.random.default_rng(SEED)

    def correlated(*shape: int) -> np.ndarray:
        shared = rng.standard_normal((*shape, 1))
        own = rng.standard_normal((*shape, len(ASSETS)))
        return np.sqrt(0.6) * shared + np.sqrt(0.4) * own

    shocks, lags = correlated(DAYS, MINUTES), np.arange(1, DAYS)
    yesterday = np.vstack([np.zeros(len(ASSETS)), shocks.sum(axis=1)[:-1] / np.sqrt(MINUTES)])
    news, memory = 0.33 * correlated(DAYS) - 0.14 * yesterday, np.r_[1, np.cumprod((lags - 1 + 0.45) / lags)]
    log_variance = np.column_stack([np.convolve(column, memory)[:DAYS] for column in news.T])
    volatility = np.array([0.009, 0.013]) * np.exp(log_variance / 2)
    has_jump = rng.random(shocks.shape) < 0.04 / MINUTES
    moves = shocks / np.sqrt(MINUTES) + np.where(has_jump, 1.2 * correlated(DAYS, MINUTES), 0)
    moves = np.concatenate([0.35 * correlated(DAYS, 1), moves], axis=1) * volatility[:, None, :]
    logs = moves.reshape(-1, len(ASSETS)).cumsum(axis=0)
    clock = pd.timedelta_range("9:30:00", periods=MINUTES + 1, freq="min").to_numpy()
    stamps = (pd.bdate_range("2021-01-04", periods=DAYS).to_numpy()[:, None] + clock).ravel()
    prices = pd.DataFrame(100 * np.exp(logs + rng.normal(0, 2e-4, logs.shape)), stamps, ASSETS).round(4)
    return prices, "Synthetic data: invented by a seeded simulation, not taken from any market."
