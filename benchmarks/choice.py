"""Candidates for the default model, on the six portfolios that are not held out (about ten minutes)."""

from dataclasses import replace

import numpy as np
import pandas as pd

import riskcore as rc
from benchmarks._portfolios import halves, run
from riskcore.backtesting.coverage import kupiec
from riskcore.backtesting.scores import diebold_mariano, scores

REFIT_EVERY = 50
FILTER = rc.FilterSpec(ar=1, variance="gjr", innovations="skewt")
BASE = rc.ModelSpec(copula="student", filter=FILTER, margin=rc.MarginSpec(loss_tail=0.1, gain_tail=0.1))
CANDIDATES = {
    "AR(1), GJR-GARCH, 10% GPD tails, t copula": BASE,
    "with a constant mean": replace(BASE, filter=replace(FILTER, ar=0)),
    "with GARCH": replace(BASE, filter=replace(FILTER, variance="garch")),
    "with EGARCH": replace(BASE, filter=replace(FILTER, variance="egarch")),
    "with 5% tails": replace(BASE, margin=rc.MarginSpec(loss_tail=0.05, gain_tail=0.05)),
    "with 15% tails": replace(BASE, margin=rc.MarginSpec(loss_tail=0.15, gain_tail=0.15)),
    "with the Gaussian copula": replace(BASE, copula="gaussian"),
    "with DCC t": replace(BASE, copula="dcc-student"),
    "with DCC t and a constant mean": replace(BASE, copula="dcc-student", filter=replace(FILTER, ar=0)),
}


def main() -> None:
    """The p-value is Diebold-Mariano's against the first row, on all dates' scores, each relative to EWMA's mean."""
    print(
        "| Candidate | Quantile loss / EWMA's | p against the first | Breaches (%) | Kupiec passes |\n"
        + "|---" * 5
        + "|"
    )
    portfolios, first = halves()[0], None
    for name, spec in CANDIDATES.items():
        results = {title: run(returns, spec, REFIT_EVERY) for title, returns in portfolios.items()}
        relative = {
            title: scores(r.forecasts, 0.99)["Quantile loss"] / scores(r.models["EWMA"], 0.99)["Quantile loss"].mean()
            for title, r in results.items()
        }
        daily = pd.concat(relative)
        first = daily if first is None else first
        rate = np.mean([(r.forecasts["loss"] > r.forecasts["var"]).mean() for r in results.values()])
        passes = sum(not kupiec(r.forecasts, 0.99).rejected for r in results.values())
        loss, p_value = np.mean([own.mean() for own in relative.values()]), diebold_mariano((daily - first).dropna())
        print(
            f"| {name} | {loss:.3f} | {p_value:.2f} | {100 * rate:.2f} | {passes} of 6 |".replace("nan", "–"),
            flush=True,
        )
