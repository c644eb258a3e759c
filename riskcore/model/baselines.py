"""The four usual ways to a VaR and ES, which the model is compared with."""

import numpy as np
import pandas as pd

from riskcore.model.model import Model, to_simple_returns
from riskcore.numerics import Array, normal_var_es, var_es
from riskcore.volatility.spec import EWMA_DECAY

HISTORICAL, NORMAL, EWMA, FILTERED = BASELINES = (
    "Historical simulation",
    "Normal variance-covariance",
    "EWMA",
    "Filtered historical simulation",
)
FILTERED_PATHS = 2**14


def unfiltered_baselines(losses: Array, level: float, horizon: int = 1) -> dict[str, tuple[float, float]]:
    """From the portfolio's past one-period losses. The variance of those is wᵀΣw, so no matrix is needed."""
    decay = EWMA_DECAY ** np.arange(min(len(losses), 600))[::-1]
    recent = np.sqrt(decay @ losses[-len(decay) :] ** 2 / decay.sum())
    return {
        HISTORICAL: var_es(losses, level),
        NORMAL: normal_var_es(horizon * losses.mean(), np.sqrt(horizon) * losses.std(ddof=1), level),
        EWMA: normal_var_es(0, np.sqrt(horizon) * recent, level),
    }


def baseline_risks(model: Model, weights: Array, level: float, horizon: int = 1, seed: int = 0) -> pd.DataFrame:
    """Beyond one period: overlapping stretches of history, √time for the normal methods, and resampled paths."""
    risks = unfiltered_baselines(np.expm1(model.returns.to_numpy()) @ -weights, level, horizon)
    stretches = np.expm1(model.returns.rolling(horizon).sum().dropna().to_numpy())
    risks[HISTORICAL] = var_es(stretches @ -weights, level) if len(stretches) >= 30 else (np.nan, np.nan)

    rng, n = np.random.default_rng(seed), len(model.uniforms)
    rows = np.arange(n)[None] if horizon == 1 else rng.integers(n, size=(horizon, FILTERED_PATHS))
    losses = np.zeros(rows.shape[1])
    for weight, fit in zip(weights, model.filters.values(), strict=True):
        z, state, total = fit.residuals.to_numpy()[-n:], fit.state, np.zeros(rows.shape[1])
        for dates in rows:
            outcome, state = fit.step(state, z[dates], rng)
            total += outcome
        losses -= weight * to_simple_returns(total)
    risks[FILTERED] = var_es(losses, level)
    return pd.DataFrame.from_dict(risks, "index", columns=["var", "es"])
