"""Today's positions through a stretch of the past, and under the volatility and dependence of its worst year."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from riskcore.copulas.correlation import positive_definite
from riskcore.copulas.families.student import Student
from riskcore.copulas.fitting import pseudo_observations
from riskcore.copulas.overlap import PRIOR_INVERSE_NU, degrees_from_pairs, neighbours
from riskcore.data.calendar import PERIODS_A_YEAR, period_of
from riskcore.data.prices import PriceData
from riskcore.errors import RiskcoreError
from riskcore.model.model import Model, to_simple_returns
from riskcore.portfolio.scenarios import Risk, Scenarios
from riskcore.text import DateLike, when

# From close to close: the US stock market's peak and trough, and for the franc the days after its floor went.
EPISODES = {
    "Dot-com bust, 2000-02": ("2000-03-24", "2002-10-09"),
    "Autumn 2008": ("2008-09-12", "2008-11-20"),
    "Euro crisis, 2011": ("2011-07-07", "2011-10-03"),
    "The franc, 2015": ("2015-01-14", "2015-01-23"),
    "March 2020": ("2020-02-19", "2020-03-23"),
    "2022": ("2022-01-03", "2022-10-12"),
    "April 2025": ("2025-04-02", "2025-04-08"),
}
STRESSED_SCENARIOS = 2**15


@dataclass(frozen=True, eq=False)
class Filled:
    """Returns in which an asset's dates before its start are estimated from the older assets. They are not data."""

    returns: pd.DataFrame
    estimated: pd.DataFrame  # True where a return is an estimate
    unexplained: pd.Series  # the variance that each asset's estimates leave out


def fill_history(history: pd.DataFrame) -> Filled:
    """Oldest first, each by a regression on all before it, with a ridge worth a row for each of those."""
    missing = history.isna().sum()
    filled, unexplained = history.copy(), pd.Series(0.0, history.columns)
    for asset, rows in missing[missing > 0].sort_values().items():
        older = filled.loc[:, missing < rows].to_numpy()
        x, y = older[rows:], history[asset].to_numpy()[rows:]
        ridge = x.shape[1] * np.diag(np.mean(x**2, axis=0) + 1e-18)
        slopes = np.linalg.solve(x.T @ x + ridge, x.T @ y)
        filled[asset] = np.r_[older[:rows] @ slopes, y]
        unexplained[asset] = np.var(y - x @ slopes)
    return Filled(filled, history.isna(), unexplained)


@dataclass(frozen=True, eq=False)
class Episode:
    """The positions are held from the first close to the last. Losses are fractions of the value."""

    path: pd.Series  # the portfolio's value, from 1
    losses: pd.Series  # by position
    estimated: list[str]  # positions that were too young, whose losses are estimates

    @property
    def loss(self) -> float:
        return float(self.losses.sum())

    @property
    def drawdown(self) -> float:
        """The deepest fall from an earlier high."""
        return float((1 - self.path / self.path.cummax()).max())


class Past:
    """All the dates that were loaded, whatever stretch of them the model uses."""

    def __init__(self, data: PriceData) -> None:
        self.data = data.select(start=None, end=None, frequency=None)

    @cached_property
    def _levels(self) -> pd.DataFrame:
        table = self.data.selected
        return (table if self.data.kind == "prices" else (1 + table).cumprod()).ffill()

    @cached_property
    def _estimated_levels(self) -> pd.DataFrame:
        totals = fill_history(self.data.history).returns.cumsum()
        return np.exp(totals.reindex(self._levels.index, method="ffill").fillna(0.0))

    def episode(self, weights: Mapping[str, float], start: DateLike, end: DateLike) -> Episode:
        """From the last close on or before `start` to the last on or before `end`."""
        first, last = (len(self.data.select(end=str(date)).selected) - 1 for date in (start, end))
        dates = self._levels.index
        if first < 0 or last <= first:
            raise RiskcoreError(
                f"The data run from {when(dates[0])} to {when(dates[-1])}, which does not cover {start} to {end}. "
                "Choose other dates, or load an asset with a longer history."
            )
        levels, w = self._levels.iloc[first : last + 1].copy(), pd.Series(weights)
        young = [asset for asset in w.index[w != 0] if np.isnan(levels[asset].iloc[0])]
        if young:
            levels[young] = self._estimated_levels[young].iloc[first : last + 1]
        gains = ((levels / levels.iloc[0] - 1) * w).fillna(0.0)[w.index]
        return Episode(1 + gains.sum(axis=1), (0.0 - gains.iloc[-1]).rename("loss"), young)

    def named(self, weights: Mapping[str, float], until: pd.Timestamp | int | None = None) -> dict[str, Episode]:
        """Those of EPISODES that the data cover, and that had ended by `until`."""
        dates = self._levels.index
        if not isinstance(dates, pd.DatetimeIndex):
            return {}
        last = dates[-1] if until is None else until
        return {
            name: self.episode(weights, start, end)
            for name, (start, end) in EPISODES.items()
            if dates[0] <= pd.Timestamp(start) and pd.Timestamp(end) <= last and len(self._levels[start:end]) > 1
        }


def episodes_table(episodes: Mapping[str, Episode]) -> pd.DataFrame:
    """The worst first."""
    columns = ["From", "To", "Loss (%)", "Deepest drawdown (%)", "Hurt most by", "Estimated"]
    rows = {}
    for name, episode in sorted(episodes.items(), key=lambda item: -item[1].loss):
        dates, figures = episode.path.index, (100 * episode.loss, 100 * episode.drawdown)
        rows[name] = (when(dates[0]), when(dates[-1]), *figures, episode.losses.idxmax(), ", ".join(episode.estimated))
    return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("Episode")


@dataclass(frozen=True, eq=False)
class Stressed:
    risk: Risk
    first: pd.Timestamp | int  # the year's first and last date
    last: pd.Timestamp | int
    estimated: list[str]


def stressed_risk(model: Model, weights: Mapping[str, float], level: float, horizon: int, seed: int = 0) -> Stressed:
    """The worst year is that in which these weights' returns were largest. The model's own tails are kept."""
    filled, w = fill_history(model.history), pd.Series(weights)
    length = min(round(PERIODS_A_YEAR.get(period_of(model.history.index), 250)), len(filled.returns))
    squares = pd.Series((filled.returns @ w).to_numpy() ** 2)
    stop = int(squares.rolling(length).mean().idxmax()) + 1
    year, unknown = filled.returns.iloc[stop - length : stop], filled.estimated.iloc[stop - length : stop].mean()

    # What an estimate leaves out is taken to have grown in that year as the part that it explains did.
    growth = (year**2).mean() / (filled.returns**2).mean()
    covariance = year.T.to_numpy() @ year.to_numpy() / length + np.diag(unknown * filled.unexplained * growth + 1e-18)
    correlation, nu = positive_definite(covariance), 1 / PRIOR_INVERSE_NU[0]
    if len(w) > 1:
        nu = degrees_from_pairs([(pair, correlation[i, j]) for i, j, pair in neighbours(pseudo_observations(year))])
    z = model.innovations(Student(correlation, nu).draw(STRESSED_SCENARIOS, seed))
    z = (z - z.mean(axis=1, keepdims=True)) / z.std(axis=1, keepdims=True)
    rng, total = np.random.default_rng(seed), z
    for _ in range(horizon - 1):
        total = total + z.take(rng.permutation(STRESSED_SCENARIOS), axis=1)
    simple = [to_simple_returns(spread * row) for spread, row in zip(np.sqrt(np.diag(covariance)), total, strict=True)]
    risk = Scenarios(dict(zip(model.assets, simple, strict=True)), any_size=True).risk(weights, level)
    return Stressed(risk, year.index[0], year.index[-1], list(w.index[(unknown > 0) & (w != 0)]))
