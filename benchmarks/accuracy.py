"""The classic model and the four baselines at 99%, on twelve real portfolios (about five minutes)."""

import numpy as np
import pandas as pd

from benchmarks._portfolios import halves, run
from riskcore.backtesting.result import MODEL
from riskcore.model.baselines import BASELINES, EWMA

ORDER = [MODEL, *BASELINES]


def main() -> None:
    """Each cell: breaches in percent, starred if Kupiec rejects at 5%, then quantile loss over EWMA's."""
    print("| Portfolio | Forecasts | Classic model | " + " | ".join(BASELINES) + " |\n" + "|---" * 7 + "|")
    tables = []
    for half, name in zip(halves(), ("used to choose", "held out"), strict=True):
        for portfolio, returns in half.items():
            result = run(returns)
            league = result.league().loc[ORDER]
            table = pd.DataFrame(
                {"loss": league["Quantile loss"] / league["Quantile loss"][EWMA], "passed": league["Kupiec p"] >= 0.05}
            )
            cells = [
                f"{rate:.2f}{'' if ok else '*'} / {loss:.3f}"
                for rate, (loss, ok) in zip(league["Breaches (%)"], table.to_numpy(), strict=True)
            ]
            print(f"| {portfolio} | {len(result.forecasts):,} | {' | '.join(cells)} |", flush=True)
            tables.append(table)
        summarise(f"The six {name}", tables[-len(half) :])
    summarise("All twelve", tables)


def summarise(title: str, tables: list[pd.DataFrame]) -> None:
    losses, passes = np.mean([t["loss"] for t in tables], axis=0), np.sum([t["passed"] for t in tables], axis=0)
    print(
        f"| **{title}** | | "
        + " | ".join(f"**{n} pass / {loss:.3f}**" for n, loss in zip(passes, losses, strict=True))
        + " |"
    )
