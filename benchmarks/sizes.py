"""How often each backtest rejects correct forecasts at the 5% level, in 1,000 simulated histories of t(5) losses."""

import numpy as np
import pandas as pd
from scipy import stats

from riskcore.backtesting.coverage import TESTS

CASES = ((0.99, 1000), (0.99, 4000), (0.95, 1000))


def main() -> None:
    rng, table = np.random.default_rng(0), {}
    for level, n in CASES:
        var, sigma = stats.t.ppf(level, 5), np.exp(np.sin(np.arange(n) / 50) / 2)
        right = pd.DataFrame({"var": sigma * var, "es": sigma * stats.t(5).expect(lb=var, conditional=True)})
        results = [
            test(right.assign(loss=losses), level, **({"draws": 99} if "draws" in test.__annotations__ else {}))
            for losses in sigma * rng.standard_t(5, (1000, n))
            for test in TESTS
        ]
        rejected = pd.Series([result.rejected for result in results], [result.name for result in results])
        table[f"{level:.0%}, {n:,} dates"] = 100 * rejected.groupby(level=0, sort=False).mean()
    print(pd.DataFrame(table).round(1).to_string())
