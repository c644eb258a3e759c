"""Tables of losses and forecasts whose quality is known."""

import numpy as np
import pandas as pd
from scipy import stats

LAW = stats.t(5)
VAR = LAW.ppf(0.975)
ES = LAW.expect(lb=VAR, conditional=True)


def marked(n, rows):
    return pd.DataFrame({"loss": np.isin(np.arange(n), rows) * np.linspace(0.025, 0.04, n), "var": 0.02, "es": 0.03})


def correct(seed, n=2000, factor=1.0):
    rng = np.random.default_rng(seed)
    sigma = 0.01 * np.exp(np.sin(np.arange(n) / 50) / 2)
    return pd.DataFrame({"loss": sigma * rng.standard_t(5, n), "var": factor * sigma * VAR, "es": factor * sigma * ES})
