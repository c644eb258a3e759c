"""The adaptive model's fit and 131,072 scenarios, against bare arch GJR skewed-t fits of the same series."""

import numpy as np
import pandas as pd
from arch import arch_model
from skfolio.datasets import load_sp500_dataset

import riskcore as rc
from benchmarks._measure import peak_megabytes, ratio, seconds

MEMORY_LIMIT = 2000  # MB, with what the libraries take
SETUP = """
import numpy as np, riskcore as rc
rng = np.random.default_rng(0)
returns = 0.007 * (rng.standard_t(6, (2500, 1)) + rng.standard_t(6, (2500, 200)))
"""


def _thirty_stocks() -> pd.DataFrame:
    """The data set has twenty, so ten of them come again from the decade before."""
    returns = np.log(load_sp500_dataset()).diff()
    return pd.DataFrame(np.hstack([returns.iloc[-2500:], returns.iloc[-5000:-2500, :10]]))


def main() -> None:
    returns, spec = _thirty_stocks(), rc.ModelSpec.adaptive()

    def bare_fits() -> None:
        for _, series in returns.items():
            arch_model(100 * series, o=1, dist="skewt", rescale=False).fit(disp="off", show_warning=False)

    one, ten, peer = seconds(
        lambda: rc.fit(returns, spec).simulate(), lambda: rc.fit(returns, spec).simulate(horizon=10), bare_fits
    )
    ratio("30 stocks, one day", one, peer, 0.5)
    ratio("30 stocks, ten days", ten, peer, 1)
    task = "rc.fit(returns, rc.ModelSpec.adaptive()).simulate(horizon=10).risk(np.full(200, 0.005))"
    ratio("200 assets, ten days, memory", peak_megabytes("", SETUP + task), MEMORY_LIMIT, 1, "MB")
