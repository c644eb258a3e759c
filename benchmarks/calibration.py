"""How often the Backtest verdict, the league and the symmetry test raise an alarm, with and without a cause."""

import numpy as np
import pandas as pd
from scipy import signal, special, stats

from riskcore.backtesting.result import MODEL, Backtest
from riskcore.backtesting.scores import league
from riskcore.copulas.empirical import symmetry_test
from riskcore.numerics import Array

SIZE_RUNS, POWER_RUNS, LEAGUE_RUNS = 400, 100, 120
CASES = ((0.99, 250), (0.99, 500), (0.99, 1000), (0.95, 1000))
TARGET = 0.05


def _size(alarms: list[bool]) -> str:
    """The share of false alarms. It misses when it is over the target by more than chance explains."""
    missed = stats.binomtest(int(sum(alarms)), len(alarms), TARGET, "greater").pvalue < 0.01
    return f"{np.mean(alarms):.1%}" + (" MISSED" if missed else "")


def _wander(rng: np.random.Generator, n: int, step: float) -> Array:
    """A positive series that drifts around 1, as volatility does."""
    return np.exp(signal.lfilter([step], [1, -0.95], rng.standard_normal(n + 100))[100:])


def _exact(sigma: Array, level: float, dof: int = 5) -> pd.DataFrame:
    var = stats.t.ppf(level, dof)
    es = stats.t.pdf(var, dof) / (1 - level) * (dof + var**2) / (dof - 1)
    return pd.DataFrame({"var": sigma * var, "es": sigma * es})


def _fails(forecasts: pd.DataFrame, losses: Array, level: float) -> bool:
    result = Backtest({MODEL: forecasts.assign(loss=losses)}, level, 1000, 20, False, pd.DataFrame(), 0)
    return result.verdict.sound is False


def _clustered(rng: np.random.Generator, n: int) -> Array:
    """Losses with a t(5) law, each correlated with the last, so that breaches are right in number but come in runs."""
    scores = signal.lfilter([0.8], [1, -0.6], rng.standard_normal(n + 50))[50:]
    return special.stdtrit(5, special.ndtr(scores))


def _verdict(rng: np.random.Generator, level: float, n: int) -> dict[str, str]:
    sigma = _wander(rng, n, 0.08)
    exact, heavy = _exact(sigma, level), _exact(sigma, level, dof=3)
    shocks = rng.standard_t(5, (SIZE_RUNS, n))
    var = stats.t.ppf(level, 5)
    faults = {
        "Losses 25% larger": 1.25 * shocks[:POWER_RUNS],
        "Breaches in runs": [_clustered(rng, n) for _ in range(POWER_RUNS)],
        "Excesses doubled": shocks[:POWER_RUNS] + np.maximum(shocks[:POWER_RUNS] - var, 0),
    }
    row = {
        "Exact, t(5)": _size([_fails(exact, sigma * shock, level) for shock in shocks]),
        "Exact, t(3)": _size([_fails(heavy, sigma * rng.standard_t(3, n), level) for _ in range(SIZE_RUNS)]),
    }
    for name, histories in faults.items():
        row[name] = f"{np.mean([_fails(exact, sigma * shock, level) for shock in histories]):.0%}"
    return row


def _worse(rng: np.random.Generator, level: float, n: int, last_factor: float) -> pd.Series:
    """Which of five models the league calls worse. They err alike, but the last is also scaled by a factor."""
    sigma = 0.01 * _wander(rng, n, 0.06)
    losses, models = sigma * rng.standard_t(5, n), {}
    for name, factor in zip("ABCDE", (1, 1, 1, 1, last_factor), strict=True):
        models[name] = _exact(factor * sigma * _wander(rng, n, 0.04), level).assign(loss=losses)
    return league(models, level)["Standing"] == "Worse than the leader"


def _league(rng: np.random.Generator, level: float, n: int) -> dict[str, str]:
    caught = [_worse(rng, level, n, 0.6)["E"] for _ in range(LEAGUE_RUNS // 4)]
    return {
        "Any of five equals": _size([_worse(rng, level, n, 1).any() for _ in range(LEAGUE_RUNS)]),
        "A VaR 40% too low": f"{np.mean(caught):.0%}",
    }


def _symmetry(rng: np.random.Generator, n: int) -> dict[str, str]:
    """The test reads only ranks, so each copula is drawn with whatever margins are easiest."""
    row = {}
    for name, rho, dof in (("Gaussian, 0.6", 0.6, np.inf), ("t(5), 0.3", 0.3, 5), ("t(3), 0.8", 0.8, 3)):
        law = stats.multivariate_t(shape=[[1, rho], [rho, 1]], df=dof, seed=rng)
        row[name] = _size([symmetry_test(pair).rejected for pair in law.rvs((2 * SIZE_RUNS, n))])
    clayton = -rng.exponential(size=(POWER_RUNS, n, 2)) / rng.gamma(2, size=(POWER_RUNS, n, 1))
    row["Clayton, tau 0.2"] = f"{np.mean([symmetry_test(pair).rejected for pair in clayton]):.0%}"
    return row


def _show(title: str, rows: dict[str, dict[str, str]]) -> None:
    print(f"\n{title}\n{pd.DataFrame.from_dict(rows, 'index').to_string()}", flush=True)


def main() -> None:
    rng, cases = np.random.default_rng(0), {f"{level:.1%}, {n:,} dates": (level, n) for level, n in CASES}
    _show("The Backtest verdict fails", {name: _verdict(rng, *case) for name, case in cases.items()})
    _show("The league calls worse", {name: _league(rng, *case) for name, case in cases.items()})
    _show("The symmetry test rejects", {f"{n:,} dates": _symmetry(np.random.default_rng(n), n) for n in (250, 1000)})
