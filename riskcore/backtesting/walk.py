"""One-period forecasts through history, each made only from what was known before its date."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from riskcore.backtesting.result import MODEL, Backtest
from riskcore.errors import FitError, RiskcoreError, check_integer, check_level
from riskcore.model.baselines import BASELINES, FILTERED, unfiltered_baselines
from riskcore.model.model import LINEAR_BEYOND, MIN_SCENARIOS, Model, check_spec, fit, to_simple_returns
from riskcore.model.spec import ModelSpec
from riskcore.numerics import Array, Progress, inside_unit, quiet, sobol_points, var_es
from riskcore.parallel import run_all
from riskcore.portfolio.checks import TableLike, Weights, check_returns, check_weights
from riskcore.text import when

SCENARIOS = 2**13  # a forecast's simulation error is then about 1%, and it averages out over the refits
FILTERS_A_TASK, MOST_REFITS_A_TASK = 40, 10


@dataclass(frozen=True, eq=False)
class Walk:
    """Forecasts are for the rows from `first` on, and the model is refitted at every `refit_every`-th of them."""

    returns: pd.DataFrame
    realized: pd.DataFrame | None
    spec: ModelSpec
    weights: Array
    level: float
    window: int
    refit_every: int
    expanding: bool
    first: int
    scenarios: int
    seed: int

    def before(self, row: int) -> slice:
        return slice(0 if self.expanding else row - self.window, row)

    def refit(self, row: int, start: Model | None) -> Model:
        return fit(self.returns.iloc[self.before(row)], self.spec, realized=self.realized, start=start)

    def last_good(self, row: int) -> tuple[Model | None, int]:
        """The latest earlier fit that works, for a task whose own first fit failed."""
        for earlier in range(row - self.refit_every, self.first - 1, -self.refit_every):
            try:
                return self.refit(earlier, None), earlier
            except RiskcoreError:
                continue
        return None, row

    def stretch(self, rows: range) -> tuple[Array, dict[int, str]]:
        """VaR and ES by the model and by filtered history, for a run of refits; and the refits that failed."""
        model, fitted_at, blocks, failures = None, rows[0], [], {}
        for row in rows:
            stop = min(row + self.refit_every, len(self.returns))
            try:
                model, fitted_at = self.refit(row, model), row
            except RiskcoreError as error:
                failures[row] = str(error)
                if row == rows[0]:
                    model, fitted_at = self.last_good(row)
            blocks.append(
                np.full((stop - row, 4), np.nan) if model is None else self.forecast(model, fitted_at, row, stop)
            )
        return np.vstack(blocks), failures

    def forecast(self, model: Model, fitted_at: int, first: int, stop: int) -> Array:
        """The draws stay the same between refits. Only each mean and volatility moves, and a copula that moves."""
        later, fits = self.returns.iloc[fitted_at:stop], model.filters
        paths = np.array([own.forecasts(later[asset], self.realized) for asset, own in fits.items()])
        means, volatilities = paths[:, 0], paths[:, 1]
        seen = (later.to_numpy().T - means) / volatilities
        u = np.column_stack([margin.cdf(z) for margin, z in zip(model.margins.values(), seen, strict=True)])
        points = sobol_points(self.scenarios, model.copula.copula.sample_dim, np.random.default_rng([self.seed, first]))
        history = np.array([own.residuals.to_numpy()[-len(model.uniforms) :] for own in fits.values()])
        knee = model.innovations(np.full((1, len(fits)), LINEAR_BEYOND))
        results, drawn_from, z = [], None, history
        for t, copula in enumerate(model.copula.copula.forecasts(inside_unit(u))):
            if t < first - fitted_at:
                continue
            if copula is not drawn_from:
                drawn_from, z = copula, model.innovations(copula.sample(points))
            mean, volatility = means[:, t, None], volatilities[:, t, None]
            row: list[float] = []
            for draws in (z, history):
                simple = to_simple_returns(mean + volatility * draws, mean + volatility * knee)
                row += var_es(-self.weights @ simple, self.level)
            results.append(row)
        return np.array(results)

    def tasks(self) -> list[partial[tuple[Array, dict[int, str]]]]:
        """Cut at fixed counts from the first forecast, so that neither the workers nor later data affect a result."""
        span = self.refit_every * int(np.clip(FILTERS_A_TASK // self.returns.shape[1], 1, MOST_REFITS_A_TASK))
        n = len(self.returns)
        return [
            partial(
                replace(self, returns=self.returns.iloc[: row + span]).stretch,
                range(row, min(row + span, n), self.refit_every),
            )
            for row in range(self.first, n, span)
        ]


def backtest(
    returns: TableLike,
    weights: Weights,
    level: float = 0.99,
    window: int = 1000,
    refit_every: int = 20,
    *,
    spec: ModelSpec | None = None,
    rivals: Mapping[str, ModelSpec] | None = None,
    realized: pd.DataFrame | None = None,
    expanding: bool = False,
    last: int | None = None,
    scenarios: int = SCENARIOS,
    seed: int = 0,
    workers: int = -1,
    scheduler: str | None = None,
    progress: Progress = quiet,
) -> Backtest:
    """Forecast each period's VaR and ES from the `window` log returns before it, with the weights reset each period.

    With `expanding`, every earlier return is used, and `window` is the first size. `last` keeps only that many
    forecasts. `rivals` are further models by name. `scheduler` is a Dask scheduler's address, to run there.
    """
    returns = check_returns(returns)
    w, level, n = check_weights(weights, list(returns)), check_level(level), len(returns)
    if taken := {MODEL, *BASELINES} & set(rivals or {}):
        raise RiskcoreError(f"The name {taken.pop()!r} is taken. Give that rival another.")
    specs = {name: check_spec(own, returns, realized) for name, own in {MODEL: spec, **(rivals or {})}.items()}
    check_integer("The window", window, max(own.min_observations(returns.columns) for own in specs.values()))
    if window >= n:
        raise RiskcoreError(f"A window of {window:,} leaves none of the {n:,} returns to forecast. Shorten it.")
    first = window if last is None else max(window, n - check_integer("The number of forecasts", last, 1))
    settings = {
        "refit_every": check_integer("The refit interval", refit_every, 1),
        "scenarios": check_integer("The number of scenarios", scenarios, MIN_SCENARIOS, 50_000_000 // len(w)),
        "seed": check_integer("The seed", seed, 0),
    }
    walks = {
        name: Walk(returns, realized, own, w, level, window, expanding=expanding, first=first, **settings)
        for name, own in specs.items()
    }
    tasks = [task for walk in walks.values() for task in walk.tasks()]
    done, each = run_all(tasks, "Backtesting", progress, workers, scheduler), len(tasks) // len(walks)

    losses, dates = np.expm1(returns.to_numpy()) @ -w, returns.index[first:]
    figures, failures = {}, []
    for i, name in enumerate(walks):
        own = done[i * each : (i + 1) * each]
        figures[name] = np.vstack([block for block, _ in own])
        for _, failed_refits in own:
            failures += [(name, when(returns.index[row]), why) for row, why in failed_refits.items()]
    plain = [unfiltered_baselines(losses[walks[MODEL].before(row)], level) for row in range(first, n)]
    for name in plain[0]:
        figures[name] = np.array([risks[name] for risks in plain])
    figures[FILTERED] = figures[MODEL][:, 2:]
    usable = np.isfinite([block[:, 0] for block in figures.values()]).all(axis=0)
    if not usable.any():
        raise FitError(f"No window could be fitted. {failures[0][2]}")
    tables = {
        name: pd.DataFrame({"loss": losses[first:], "var": block[:, 0], "es": block[:, 1]}, dates)[usable]
        for name, block in figures.items()
    }
    failed = pd.DataFrame(failures, columns=["Model", "Refit for", "Cause"])
    return Backtest(tables, level, window, refit_every, expanding, failed, int((~usable).sum()))
