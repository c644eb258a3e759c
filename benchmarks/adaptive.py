"""The adaptive model's forecasts against EWMA's and filtered history's (about fifteen minutes).

With price files, it adds the portfolios in BY_TICKER that they hold, and a book of all the assets in each file.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

import riskcore as rc
from benchmarks._portfolios import FORECASTS, books, halves, hedges
from riskcore.backtesting import coverage
from riskcore.backtesting.result import MODEL, Backtest
from riskcore.backtesting.scores import diebold_mariano, scores
from riskcore.data.prices import PriceData
from riskcore.model.baselines import EWMA, FILTERED
from riskcore.parallel import run_all

REFIT_EVERY = 100
ADAPTIVE = rc.ModelSpec.adaptive()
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


@dataclass(frozen=True, eq=False)
class Case:
    returns: pd.DataFrame
    weights: Sequence[float] | None = None
    realized: pd.DataFrame | None = None
    held_out: bool = True

    def run(self, spec: rc.ModelSpec = ADAPTIVE, ranges: bool = False, **options: float) -> Backtest:
        weights = self.weights or [1 / self.returns.shape[1]] * self.returns.shape[1]
        settings = {"refit_every": REFIT_EVERY, "last": FORECASTS, "workers": 1} | options
        return rc.backtest(self.returns, weights, spec=spec, realized=self.realized if ranges else None, **settings)


def _run(cases: Sequence[Case], **options: object) -> list[Backtest]:
    return run_all([partial(case.run, **options) for case in cases], "Backtesting")


def _losses(result: Backtest, name: str = MODEL) -> pd.Series:
    """Each date's quantile loss, over the mean of EWMA's."""
    own, ewma = (scores(result.models[model], result.level)["Quantile loss"] for model in (name, EWMA))
    return own / ewma.mean()


def _met(good: bool) -> str:
    return "met" if good else "MISSED"


def _report(title: str, cases: Sequence[Case], target: float | None = None, **options: object) -> list[Backtest]:
    results = _run(cases, **options)
    losses = np.array([_losses(result).mean() for result in results])
    rate = np.mean([coverage.breaches(result.forecasts).mean() for result in results])
    passes = sum(not coverage.kupiec(result.forecasts, result.level).rejected for result in results)
    line = f"  {title}: {losses.mean():.3f}"
    if target is not None:
        line += f" (at most {target}: {_met(losses.mean() <= target)})"
    held_out = losses[[case.held_out for case in cases]].mean()
    print(f"{line}; held out {held_out:.3f}; breaches {rate:.2%}; Kupiec {passes} of {len(cases)}", flush=True)
    return results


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
        gaps = pd.concat([_losses(a) - _losses(b, FILTERED) for a, b in zip(own, rivals, strict=True)])
        p_value = diebold_mariano(gaps)
        ahead = _met(gaps.mean() < 0 and p_value < 0.05)
        print(f"  less filtered history on {title}: {gaps.mean():+.3f}, p = {p_value:.4f} (clearly ahead: {ahead})")


def _es_failures(results: list[Backtest]) -> int:
    tests = (coverage.mcneil_frey, coverage.acerbi_szekely)
    return sum(test(result.forecasts, result.level).rejected for result in results for test in tests)


def _es_tests(cases: list[Case]) -> None:
    own = _report("97.5%, the twelve and the books", cases, level=0.975)
    classic = _report("the same, classic", cases, level=0.975, spec=rc.ModelSpec())
    ours, theirs = _es_failures(own), _es_failures(classic)
    print(f"  97.5% ES tests failed, of {2 * len(cases)}: {ours}, classic {theirs} (no worse: {_met(ours <= theirs)})")


def _ten_days(cases: list[Case]) -> None:
    results = _run(cases, horizon=10, scenarios=1024)
    rate = np.concatenate([coverage.breaches(result.forecasts) for result in results]).mean()
    print(f"  ten-day 99% VaR breached: {rate:.2%} (0.5% to 1.8%: {_met(0.005 <= rate <= 0.018)})", flush=True)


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
    print(f"  one of five stocks cut to 120 returns moves ES by {change:.1%} (at most 5%: {_met(change <= 0.05)})")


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
            results += _report(f"from the files, {kind}, window {window}", cases, target, window=window)
            _report("the same, with the daily range", cases, target, window=window, ranges=True)
            named += cases if window == 1000 else []
    own = _report("the twelve", twelve, TWELVE_TARGET)
    classic = _report("the same, classic", twelve, spec=rc.ModelSpec())
    _against_filtered_history(own, classic)
    print(f"  99% ES tests failed, of 24: {_es_failures(own)}, classic {_es_failures(classic)}")
    results += own + _report("the twelve, window 250", twelve, window=250)
    results += _report("six hedges", pairs) + _report("six hedges, window 250", pairs, window=250)
    results += _report("books of 15 assets or more", large)
    share = np.mean([not coverage.kupiec(result.forecasts, 0.99).rejected for result in results])
    print(f"  Kupiec passes on {share:.0%} of these {len(results)} runs (nine in ten: {_met(share >= 0.9)})")
    _young_asset(books()["15 US stocks"].loc["1997":])
    _es_tests(twelve + large)
    _ten_days(twelve + pairs + named)
