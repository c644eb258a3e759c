"""The adaptive model's forecasts against EWMA's and filtered history's (about fifteen minutes).

With price files, it adds the portfolios in BY_TICKER that they hold, and a book of all the assets in each file.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

import riskcore as rc
from benchmarks._cases import ADAPTIVE, Case, kupiec_share, met, relative_losses, report, run_cases
from benchmarks._portfolios import books, halves, hedges
from riskcore.backtesting import coverage
from riskcore.backtesting.result import Backtest
from riskcore.backtesting.scores import diebold_mariano
from riskcore.data.prices import PriceData
from riskcore.model.baselines import FILTERED

# In each list the first, third and so on were used to choose the model. None stands for equal weights.
BY_TICKER = {
    "long": {
        "SPY TLT": (0.6, 0.4),
        "SPY TLT GLD USO": (0.3, 0.5, 0.12, 0.08),
        "QQQ IWM EEM XLE": None,
        "GLD SLV": None,
        "JPM GS AXP TRV": None,
        "AAPL MSFT INTC CSCO IBM": None,
        "KO PG JNJ WMT MCD": None,
        "BA CAT MMM GE XOM": None,
    },
    "hedged": {"QQQ SPY": (1, -1), "XOM CVX": (1, -1), "IWM SPY": (1, -1), "GLD SLV": (1, -0.5)},
}
TARGETS = {("long", 1000): 0.915, ("hedged", 1000): 0.98, ("long", 250): 0.93, ("hedged", 250): 0.985}
TWELVE_TARGET = 0.935


def _from_files(files: Sequence[PriceData], kind: str) -> list[Case]:
    cases = []
    for i, (tickers, weights) in enumerate(BY_TICKER[kind].items()):
        for data in files:
            names = {name.split("_")[0]: name for name in data.table}
            if set(tickers.split()) <= set(names):
                own = data.select(assets=[names[ticker] for ticker in tickers.split()])
                cases.append(Case(own.returns, weights, own.realized, held_out=i % 2 == 1))
                break
    return cases


def _against_filtered_history(own: list[Backtest], classic: list[Backtest]) -> None:
    for title, rivals in (("its own filters", own), ("the classic filters", classic)):
        gaps = pd.concat([relative_losses(a) - relative_losses(b, FILTERED) for a, b in zip(own, rivals, strict=True)])
        p_value = diebold_mariano(gaps)
        ahead = met(gaps.mean() < 0 and p_value < 0.05)
        print(f"  less filtered history on {title}: {gaps.mean():+.3f}, p = {p_value:.4f} (clearly ahead: {ahead})")


def _es_failures(results: list[Backtest]) -> int:
    tests = (coverage.mcneil_frey, coverage.acerbi_szekely)
    return sum(test(result.forecasts, result.level).rejected for result in results for test in tests)


def _es_tests(cases: list[Case]) -> None:
    own = report("97.5%, the twelve and the books", cases, level=0.975)
    classic = report("the same, classic", cases, level=0.975, spec=rc.ModelSpec())
    ours, theirs = _es_failures(own), _es_failures(classic)
    print(f"  97.5% ES tests failed, of {2 * len(cases)}: {ours}, classic {theirs} (no worse: {met(ours <= theirs)})")


def _ten_days(cases: list[Case]) -> None:
    results = run_cases(cases, horizon=10, scenarios=1024)
    rate = np.concatenate([coverage.breaches(result.forecasts) for result in results]).mean()
    print(f"  ten-day 99% VaR breached: {rate:.2%} (0.5% to 1.8%: {met(0.005 <= rate <= 0.018)})", flush=True)


def _young_asset(stocks: pd.DataFrame) -> None:
    rng, changes = np.random.default_rng(0), []
    for _ in range(60):
        end = rng.integers(2500, len(stocks))
        whole = stocks[rng.choice(stocks.columns, 5, replace=False)].iloc[end - 2500 : end]
        cut = whole.copy()
        cut.iloc[:-120, 0] = np.nan
        full, young = (rc.fit(table, ADAPTIVE).simulate(2**14).risk([0.2] * 5).es for table in (whole, cut))
        changes.append(abs(young / full - 1))
    change = np.mean(changes)
    print(f"  one of five stocks cut to 120 returns moves ES by {change:.1%} (at most 5%: {met(change <= 0.05)})")


def main(files: Sequence[str] = ()) -> None:
    """Figures are the quantile loss of one-day 99% VaR over EWMA's, unless they say otherwise."""
    loaded = [rc.read_prices(file) for file in files]
    chosen_on, held_out = halves()
    twelve = [Case(table, held_out=name in held_out) for name, table in (chosen_on | held_out).items()]
    pairs = [Case(table, (1, -1)) for table in hedges().values()]
    large = [Case(table) for table in (*books().values(), *(data.returns for data in loaded))]

    results, named = [], []
    for (kind, window), target in TARGETS.items():
        if cases := _from_files(loaded, kind):
            results += report(f"from the files, {kind}, window {window}", cases, target, window=window)
            report("the same, with the daily range", cases, target, window=window, ranges=True)
            named += cases if window == 1000 else []
    own = report("the twelve", twelve, TWELVE_TARGET)
    classic = report("the same, classic", twelve, spec=rc.ModelSpec())
    _against_filtered_history(own, classic)
    print(f"  99% ES tests failed, of 24: {_es_failures(own)}, classic {_es_failures(classic)}")
    results += own + report("the twelve, window 250", twelve, window=250)
    results += report("six hedges", pairs) + report("six hedges, window 250", pairs, window=250)
    results += report("books of 15 assets or more", large)
    kupiec_share(results)
    _young_asset(books()["15 US stocks"].loc["1997":])
    _es_tests(twelve + large)
    _ten_days(twelve + pairs + named)
