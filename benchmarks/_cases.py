"""Backtests of the adaptive model on a list of portfolios, summed up in a line."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

import riskcore as rc
from benchmarks._portfolios import FORECASTS
from riskcore.backtesting import coverage
from riskcore.backtesting.result import MODEL, Backtest
from riskcore.backtesting.scores import scores
from riskcore.model.baselines import EWMA
from riskcore.parallel import run_all

REFIT_EVERY = 100
ADAPTIVE = rc.ModelSpec.adaptive()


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


def run_cases(cases: Sequence[Case], **options: object) -> list[Backtest]:
    return run_all([partial(case.run, **options) for case in cases], "Backtesting")


def relative_losses(result: Backtest, name: str = MODEL) -> pd.Series:
    """Each date's quantile loss, over the mean of EWMA's."""
    own, ewma = (scores(result.models[model], result.level)["Quantile loss"] for model in (name, EWMA))
    return own / ewma.mean()


def met(good: bool) -> str:
    return "met" if good else "MISSED"


def _passes(results: Sequence[Backtest]) -> int:
    return sum(not coverage.kupiec(result.forecasts, result.level).rejected for result in results)


def report(title: str, cases: Sequence[Case], target: float | None = None, **options: object) -> list[Backtest]:
    results = run_cases(cases, **options)
    losses = np.array([relative_losses(result).mean() for result in results])
    rate = np.mean([coverage.breaches(result.forecasts).mean() for result in results])
    line = f"  {title}: {losses.mean():.3f}"
    if target is not None:
        line += f" (at most {target}: {met(losses.mean() <= target)})"
    held_out = losses[[case.held_out for case in cases]].mean()
    print(
        f"{line}; held out {held_out:.3f}; breaches {rate:.2%}; Kupiec {_passes(results)} of {len(cases)}", flush=True
    )
    return results


def kupiec_share(results: Sequence[Backtest]) -> None:
    passes = _passes(results)
    share = passes / len(results)
    print(f"  Kupiec passes on {passes} of these {len(results)} runs, {share:.0%} (nine in ten: {met(share >= 0.9)})")
