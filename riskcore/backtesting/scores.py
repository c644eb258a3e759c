"""Scores of forecasts, lower being better, and which models' scores really differ."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from riskcore.backtesting.coverage import ENOUGH_BREACHES, TOO_SHORT, breaches
from riskcore.backtesting.overlap import is_short, kupiec
from riskcore.errors import RiskcoreError, check_choice
from riskcore.text import SIGNIFICANCE

RANKING_SCORES = ("Quantile loss", "Fissler-Ziegel")  # the two that the true forecast minimises
CONFIDENCE_SET_SIZE = 0.10
MIN_COMPARED = 30


def scores(forecasts: pd.DataFrame, level: float) -> pd.DataFrame:
    """For each date, with losses in percent. Lopez and Blanco-Ihle charge nothing for a VaR that is too high."""
    loss, var, es = (100 * forecasts[column] for column in ("loss", "var", "es"))
    hit, excess, es = loss > var, (loss - var).clip(lower=0), es.where(es > 0)
    return pd.DataFrame(
        {
            "Quantile loss": excess - (1 - level) * (loss - var),
            "Fissler-Ziegel": excess / ((1 - level) * es) + var / es + np.log(es) - 1,
            "Lopez": hit + excess**2,
            "Blanco-Ihle": excess / var.where(var > 0),
        }
    )


def diebold_mariano(differences: pd.Series, horizon: int = 1) -> float:
    """The two-sided p-value that the mean difference in score is zero, with a Newey-West variance."""
    from arch.covariance.kernel import Bartlett

    n = len(differences)
    if n < MIN_COMPARED * horizon or not differences.std() > 0:
        return np.nan
    variance = np.asarray(
        Bartlett(differences.to_numpy(), bandwidth=int(n ** (1 / 3)) + 2 * (horizon - 1)).cov.long_run
    ).item()
    return float(2 * special.ndtr(-abs(differences.mean()) / np.sqrt(variance / n)))


def _first_twin(table: pd.DataFrame, name: str) -> str:
    """The first model with the same scores as this one."""
    return next(other for other in table if table[other].equals(table[name]))


def confidence_set(table: pd.DataFrame, horizon: int = 1) -> pd.Series:
    """Each model's p-value in Hansen, Lunde and Nason's model confidence set. Identical models share one."""
    from arch.bootstrap import MCS

    twins = {name: _first_twin(table, name) for name in table}
    distinct = table[list(dict.fromkeys(twins.values()))]
    if len(table) < MIN_COMPARED * horizon or distinct.shape[1] < 2:
        return pd.Series(np.nan, table.columns)
    search = MCS(distinct, CONFIDENCE_SET_SIZE, reps=500, block_size=10 + 2 * (horizon - 1), seed=0)
    with np.errstate(divide="ignore", invalid="ignore"):  # a constant gap between two models has no variance
        search.compute()
    return pd.Series({name: search.pvalues["Pvalue"][twin] for name, twin in twins.items()})


def _comparable(model: pd.DataFrame, leader: pd.DataFrame, level: float, horizon: int) -> bool:
    """Until breaches come, the lower VaR wins on every date, which looks like proof and is not."""
    seen = max(breaches(model).sum(), breaches(leader).sum())
    return not is_short(model, level, horizon) or seen >= ENOUGH_BREACHES * horizon


def _standing(pair_p: float, set_p: float) -> str:
    """The confidence set allows for the number of models, and for the leader being picked from these same scores."""
    if np.isnan(pair_p) or np.isnan(set_p):
        return TOO_SHORT
    if max(pair_p, set_p) < SIGNIFICANCE:
        return "Worse than the leader"
    return "Perhaps worse" if set_p < CONFIDENCE_SET_SIZE else "Not clearly worse"


def league(
    models: Mapping[str, pd.DataFrame], level: float, by: str = "Quantile loss", horizon: int = 1
) -> pd.DataFrame:
    check_choice("ranking score", by, RANKING_SCORES)
    daily = {name: scores(forecasts, level) for name, forecasts in models.items()}
    ranked = pd.DataFrame({name: table[by] for name, table in daily.items()})
    if ranked.isna().any(axis=None):
        raise RiskcoreError(f"The {by} score needs an ES above zero on every date. Rank by quantile loss.")
    order = ranked.mean().sort_values(kind="stable").index
    leader, kept, rows = order[0], confidence_set(ranked, horizon), {}
    for name in order:
        p_value, set_p = diebold_mariano(ranked[name] - ranked[leader], horizon), kept[name]
        if name == leader:
            standing = "The leader"
        elif ranked[name].equals(ranked[leader]):
            standing = "The same as the leader"
        elif _comparable(models[name], models[leader], level, horizon):
            standing = _standing(p_value, set_p)
        else:
            standing, set_p = TOO_SHORT, np.nan
        coverage = kupiec(models[name], level, horizon)
        rows[name] = {
            "Breaches (%)": 100 * breaches(models[name]).mean(),
            **daily[name].mean(skipna=False),
            "Kupiec p": coverage.p_value,
            "Coverage": coverage.verdict,
            "Diebold-Mariano p": p_value,
            "Standing": standing,
            "Confidence set p": set_p,
            "Confidence set": "Out" if set_p < CONFIDENCE_SET_SIZE else "In",
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("Model")
