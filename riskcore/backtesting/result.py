"""A finished backtest."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from riskcore.backtesting import coverage, overlap
from riskcore.backtesting.overall import overall_test
from riskcore.backtesting.scores import league
from riskcore.data.calendar import period_of
from riskcore.data.describe import Test, tabulate
from riskcore.errors import check_choice
from riskcore.text import count, percent, when
from riskcore.verdict import Verdict

MODEL = "Your model"


@dataclass(frozen=True, eq=False)
class Backtest:
    models: dict[str, pd.DataFrame] = field(repr=False)  # the forecasts of the model, its rivals and the baselines
    level: float
    window: int
    refit_every: int
    expanding: bool
    failures: pd.DataFrame = field(repr=False)  # refits that failed, for which the last good parameters were kept
    skipped: int  # dates before the first fit that worked
    horizon: int = 1

    @property
    def forecasts(self) -> pd.DataFrame:
        """The columns loss, var and es, indexed by the date being forecast, or the first of its stretch."""
        return self.models[MODEL]

    def _tests(self, model: str) -> list[Test]:
        check_choice("model", model, self.models)
        if self.horizon > 1:
            return overlap.overlapping_tests(self.models[model], self.level, self.horizon)
        return [test(self.models[model], self.level) for test in coverage.TESTS]

    def _overall(self, model: str, tests: list[Test]) -> Test:
        if self.horizon > 1:
            return overlap.all_together(tests)
        return overall_test(self.models[model], self.level, tests)

    def tests(self, model: str = MODEL, *, overall: bool = False) -> pd.DataFrame:
        """Each test on its own. `overall` adds a row for all of them together, which the verdict follows."""
        tests = self._tests(model)
        if overall:
            tests.append(self._overall(model, tests))
        return tabulate(tests)

    def league(self, by: str = "Quantile loss") -> pd.DataFrame:
        return league(self.models, self.level, by, self.horizon)

    @property
    def description(self) -> str:
        dates, period = self.forecasts.index, period_of(self.forecasts.index)
        window = (
            f"an expanding window of at least {self.window:,}"
            if self.expanding
            else f"a rolling window of {self.window:,}"
        )
        text = (
            f"{count(len(dates), 'forecast')} from {when(dates[0])} to {when(dates[-1])}, on {window} returns, "
            f"refitted every {count(self.refit_every, period)}."
        )
        if self.horizon > 1:
            text += f" Each is for {count(self.horizon, period)}, so they overlap, which the tests allow for."
        if len(self.failures):
            text += f" {count(len(self.failures), 'refit')} failed, and kept the last good parameters."
        if self.skipped:
            text += f" The first {count(self.skipped, 'date')} had no fit to keep, and no forecast."
        return text

    @cached_property
    def verdict(self) -> Verdict:
        n, hits = len(self.forecasts), int(coverage.breaches(self.forecasts).sum())
        facts = (
            f"The {percent(self.level)} VaR was breached {count(hits, 'time')} in {count(n, 'forecast')}, against "
            f"{n * (1 - self.level):.1f} expected."
        )
        tests = self._tests(MODEL)
        failed, overall = sum(test.rejected for test in tests), self._overall(MODEL, tests)
        if overall.rejected:
            return Verdict(
                "Backtest", False, f"{facts} {overall.verdict}: it fails {failed} of the {len(tests)} tests."
            )
        if failed:
            facts += (
                f" It fails {failed} of the {len(tests)} tests, but exact forecasts do as badly "
                f"{overall.p_value:.0%} of the time."
            )
        if overlap.is_short(self.forecasts, self.level, self.horizon):
            return Verdict(
                "Backtest", None, f"{facts} That is too short to tell; a lower level or more history would help."
            )
        passed = "Taken together, the tests do not reject" if failed else "No test of VaR or ES rejects"
        return Verdict("Backtest", True, f"{facts} {passed} the model.")
