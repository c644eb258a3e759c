"""From prices with gaps to log returns on shared dates. A gap never becomes a zero return."""

import numpy as np
import pandas as pd

from riskcore.data.calendar import FREQUENCIES, PERIODS, frequency_of, usual_step
from riskcore.data.yields import is_yield
from riskcore.errors import RiskcoreError
from riskcore.text import count, listing, when

LONGEST_CLOSURE = 11  # days between two sessions; a longer gap is missing data, not a holiday


def log_returns(
    table: pd.DataFrame, kind: str, frequency: str | None, late_starts: bool = False
) -> tuple[pd.DataFrame, list[str]]:
    """The returns, and notes on what aligning them left out.

    With `late_starts` the notes are for a model that also uses the dates from before an asset began.
    """
    floor = 0 if kind == "prices" else -1
    wrong = np.argwhere(table.to_numpy() <= floor)
    if wrong.size:
        row, column = wrong[0]
        value = table.iloc[row, column]
        what = f"a price of {value:g}" if kind == "prices" else f"a return of {value:.0%}"
        remedy = "Treat it as missing, leave the asset out, or choose other dates."
        if kind == "prices" and is_yield(table.columns[column], table.iloc[:, column]):
            remedy = "It looks like a yield: turn it into a bond, or leave it out."
        raise RiskcoreError(
            f"{table.columns[column]} has {what} at {when(table.index[row])}, which has no log return. {remedy}"
        )
    notes: list[str] = []
    if frequency_of(table.index) == "intraday":
        days = table.index.normalize()
        if kind == "prices":
            notes.append("The data are intraday, so each day's last price was used.")
            table = table.groupby(days).last()
        else:
            notes.append("The data are intraday, so each day's returns were compounded.")
            table = (1 + table).groupby(days).prod(min_count=1) - 1
    shared = table.dropna()
    if len(shared) < (2 if kind == "prices" else 1):
        spans = [f"{a} has {s.count():,} up to {when(s.last_valid_index())}" for a, s in table.items() if s.count()]
        raise RiskcoreError(
            f"The assets share {count(len(shared), 'date')}, too few for returns "
            f"({listing(spans) or 'the date range is empty'}). "
            "Widen the date range, or leave out an asset."
        )
    missing = table.isna() & table.notna().cummax() if late_starts else table.isna()
    kept = table.index[~missing.any(axis=1)]
    if dropped := len(table) - len(kept):
        gaps = missing.sum().sort_values(ascending=False, kind="stable")
        notes.append(
            f"{count(dropped, 'date')} of {len(table):,} were left out because an asset has no value "
            f"({listing((f'{asset}: {n:,}' for asset, n in gaps[gaps > 0].items()), 4)})."
            + (" The next return spans each gap." if kind == "prices" else "")
        )
    levels = np.log(shared) if kind == "prices" else np.log1p(shared)
    if frequency not in (None, frequency_of(shared.index)):
        if kind == "returns":  # each asset's own returns compound, even on dates that another lacks
            levels = np.log1p(table.loc[shared.index[0] :]).cumsum().loc[shared.index]
        returns = _period_ends(levels, frequency or "", notes).diff().iloc[1:]
    elif kind == "returns" and _weekends_differ(table, shared.index):
        notes.append("Some assets trade at weekends, so returns were compounded over the days that others lack.")
        returns = _over_closures(np.log1p(table), shared.index)
    else:
        returns = levels.diff().iloc[1:] if kind == "prices" else levels
    if isinstance(returns.index, pd.DatetimeIndex) and kind == "prices" and len(returns) > 2:
        steps = kept.to_series().diff().dt.days
        if steps.max() > max(14, 3 * usual_step(returns.index)):
            notes.append(f"The return at {when(steps.idxmax())} spans a gap of {steps.max():.0f} days.")
    return returns, notes


def _weekends_differ(table: pd.DataFrame, shared: pd.Index) -> bool:
    if frequency_of(table.index) != "daily":
        return False
    dates = table.loc[shared[0] : shared[-1]].index.difference(shared)
    return bool((dates.day_of_week >= 5).any())


def _over_closures(returns: pd.DataFrame, shared: pd.Index) -> pd.DataFrame:
    """Add each log return to the next shared date's, since a closed market's next return spans the same days."""
    start = shared[0] - pd.offsets.BDay()
    returns = returns[(returns.index > start) & (returns.index <= shared[-1])]
    following = shared.searchsorted(returns.index)
    gaps = (shared - shared[:-1].insert(0, start)).days
    # After missing data, the next return covers only the days since the last weekday.
    kept = (gaps[following] <= LONGEST_CLOSURE) | (returns.index > (shared - pd.offsets.BDay())[following])
    return returns[kept].groupby(following[kept]).sum().set_axis(shared)


def over_returns(daily: pd.DataFrame, dates: pd.Index, spans_gaps: bool) -> pd.DataFrame:
    """Daily variances added up over the days that each return covers."""
    if not spans_gaps and frequency_of(daily.index) == frequency_of(dates):
        return daily.reindex(dates)
    owner = dates.searchsorted(daily.index)
    usual = int(np.median(np.bincount(owner)[1 : len(dates)])) if len(dates) > 1 else 1
    kept = np.arange(len(owner)) >= (owner == 0).sum() - usual  # the first return's start is not among the dates
    return daily[kept].groupby(owner[kept]).sum(min_count=1).reindex(range(len(dates))).set_axis(dates)


def coarser_frequencies(index: pd.Index) -> list[str]:
    """The frequencies that data on these dates can be given in."""
    own, order = frequency_of(index), list(PERIODS)
    return [frequency for frequency in FREQUENCIES if order.index(frequency) >= order.index(own)]


def _period_ends(levels: pd.DataFrame, frequency: str, notes: list[str]) -> pd.DataFrame:
    if frequency not in coarser_frequencies(levels.index):
        raise RiskcoreError(f"The data are {frequency_of(levels.index)}, so they cannot give {frequency} returns.")
    periods = levels.index.to_period(FREQUENCIES[frequency])
    ends = levels[~periods.duplicated(keep="last")]
    following = ends.index[-1] + max(pd.Timedelta(days=usual_step(levels.index)), pd.Timedelta(days=1))
    if pd.offsets.BDay().rollforward(following) <= periods[-1].end_time:
        notes.append(f"The last {PERIODS[frequency]}, up to {when(ends.index[-1])}, is incomplete and was left out.")
        ends = ends.iloc[:-1]
    return ends
