"""A visitor's backtests: the quick one, and a long one that runs in the background and outlives a page switch."""

import os
import threading
from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st

from riskcore.analysis.analysis import Outcome
from riskcore.analysis.backtests import quick_backtest, run_backtest
from riskcore.backtesting.result import Backtest
from riskcore.errors import RiskcoreError
from riskcore.ui import widgets
from riskcore.ui.cache import memo

SCHEDULER_VARIABLE = "RISKCORE_SCHEDULER"  # set by whoever hosts the app, never by a visitor


class Cancelled(Exception):
    pass


def _key(outcome: Outcome) -> Hashable:
    return ("backtest", outcome.key, tuple(outcome.exposure.items()), outcome.analysis.level, outcome.analysis.seed)


class Job:
    """Its thread never calls Streamlit; pages only look at it."""

    def __init__(self, outcome: Outcome, options: dict[str, Any]) -> None:
        self.key, self.fraction, self.cancelled = _key(outcome), 0.0, False
        self.result: Backtest | None = None
        self.problem = ""
        self._thread = threading.Thread(target=self._run, args=(outcome, options), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive() and not self.cancelled

    def _report(self, fraction: float, message: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.fraction = fraction

    def _run(self, outcome: Outcome, options: dict[str, Any]) -> None:
        self.problem = "The backtest stopped unexpectedly. Run it again; the server's log has the details."
        try:
            scheduler = os.environ.get(SCHEDULER_VARIABLE)
            self.result = run_backtest(outcome.analysis, scheduler=scheduler, progress=self._report, **options)
            self.problem = ""
        except (Cancelled, RiskcoreError) as error:
            self.problem = str(error)


def job() -> Job | None:
    """The latest job. Once it has a result, that replaces the one kept from before."""
    latest = st.session_state.get("backtest job")
    if latest is not None and latest.result is not None and not latest.cancelled:
        st.session_state["finished backtest"] = latest
    return latest


def start(outcome: Outcome, **options: Any) -> None:
    cancel()
    st.session_state["backtest job"] = Job(outcome, options)


def cancel() -> None:
    if (latest := job()) is not None and latest.running:
        latest.cancelled = True


def finished(outcome: Outcome) -> tuple[Backtest | None, bool]:
    """The long run's result if it is for this analysis, and whether there is one for another."""
    job()
    done = st.session_state.get("finished backtest")
    fits = done is not None and done.key == _key(outcome)
    return done.result if fits else None, done is not None and not fits


def current(outcome: Outcome) -> Backtest:
    """The long run for this analysis, or else the quick one."""
    return finished(outcome)[0] or widgets.cached(
        _key(outcome), lambda: quick_backtest(outcome.analysis), "Running a quick backtest"
    )


def deferred(outcome: Outcome) -> Callable[[], Backtest]:
    """Like `current`, for a download, which is built outside the page's run."""
    long_run = finished(outcome)[0]
    return lambda: long_run or memo(_key(outcome), lambda: quick_backtest(outcome.analysis))
