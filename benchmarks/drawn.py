"""The adaptive model's breaches on portfolios drawn at random, of which none was used to choose it (ten minutes).

It draws from US stocks to 2005, to 2013 and to 2022, and from each price file given.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

import riskcore as rc
from benchmarks._cases import Case, kupiec_share, report
from benchmarks._portfolios import stock_eras

LEAST_RETURNS = 2000
SEED = 2


def _hedge(returns: pd.DataFrame, rng: np.random.Generator) -> Case:
    """An asset against one of the three that are most like it."""
    first = rng.choice(returns.columns)
    alike = returns.corrwith(returns[first]).drop(first).nlargest(3).index
    return Case(returns[[first, rng.choice(alike)]].dropna(), (1, -1))


def _basket(returns: pd.DataFrame, rng: np.random.Generator, signs: Sequence[int]) -> Case:
    signs = signs[: returns.shape[1]]
    chosen = rng.choice(returns.columns, len(signs), replace=False)
    return Case(returns[chosen].dropna(), [sign / len(signs) for sign in signs])


def main(files: Sequence[str] = ()) -> None:
    histories = [*stock_eras(), *(rc.read_prices(file).history for file in files)]
    sources = [table.loc[:, table.count() >= LEAST_RETURNS] for table in histories]
    rng = np.random.default_rng(SEED)
    kinds = {
        "2 to 7 assets, long": [_basket(own, rng, [1] * size) for own in sources for size in (2, 4, 7)],
        "10 to 30 assets, long": [_basket(own, rng, [1] * size) for own in sources for size in (10, 30)],
        "5 assets, short": [_basket(own, rng, [-1] * 5) for own in sources],
        "4 long and 4 short": [_basket(own, rng, [1, -1] * 4) for own in sources],
        "hedged pairs": [_hedge(own, rng) for own in sources for _ in range(3)],
    }
    results = []
    for window in (1000, 250):
        for kind, cases in kinds.items():
            results += report(f"{kind}, window {window}", cases, window=window)
    kupiec_share(results)
