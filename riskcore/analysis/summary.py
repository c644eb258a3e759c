"""An analysis in words and tables, for the pages, the reports and the command line."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from riskcore.analysis.analysis import Analysis, Outcome
from riskcore.copulas.registry import family_named
from riskcore.model.model import Model
from riskcore.model.spec import ModelSpec
from riskcore.tails.margins import MARGINS
from riskcore.text import count, listing, percent, when


def money(amount: float) -> str:
    return f"{amount:,.0f}" if abs(amount) >= 100 else f"{amount:,.2f}"


def share(fraction: float, digits: int = 1) -> str:
    return f"{round(fraction, digits + 2) + 0.0:.{digits}%}" if np.isfinite(fraction) else "undefined"


def headline(outcome: Outcome) -> str:
    risk, value = outcome.risk, outcome.analysis.value
    side = outcome.analysis.side
    return (
        f"Over the next {outcome.span}, there is a {percent(1 - risk.level)} chance of "
        f"{'losing' if side == 'loss' else 'gaining'} more than "
        f"{risk.var:.2%} ({money(risk.var * value)}). When that happens, the average {side} is {risk.es:.2%} "
        f"({money(risk.es * value)})."
    )


def data_line(analysis: Analysis) -> str:
    """The returns that the model is fitted to."""
    returns = analysis.returns
    counts = returns.count()
    line = (
        f"{count(returns.shape[1], 'asset')}, {count(len(returns), 'return')} "
        f"from {when(returns.index[0])} to {when(returns.index[-1])}"
    )
    if counts.min() < len(returns):
        line += f" (the youngest, {counts.idxmin()}, has {counts.min():,})"
    return line


def model_line(model: Model) -> str:
    """As fitted, which a safeguard may have made differ from the settings."""
    filters = {fit.spec.label for fit in model.filters.values()}
    return _stages_line(model.spec, model.assets, filters, model.copula.copula.label)


def spec_line(analysis: Analysis) -> str:
    """As set, for a backtest, which has many fits."""
    spec = analysis.spec
    filters = {spec.filter_for(asset).label for asset in analysis.assets}
    return _stages_line(spec, analysis.assets, filters, family_named(spec.copula).label)


def _stages_line(spec: ModelSpec, assets: Sequence[str], filters: set[str], copula: str) -> str:
    margins = {MARGINS[spec.margin_for(asset).kind] for asset in assets}
    parts = [
        filters.pop() if len(filters) == 1 else "a filter chosen for each asset",
        margins.pop() if len(margins) == 1 else "margins chosen for each asset",
    ]
    if len(assets) > 1:
        parts.append(f"{copula} copula")
    return f"{spec.name.capitalize()} model: " + "; ".join(parts)


def positions_table(outcome: Outcome) -> pd.DataFrame:
    risk = outcome.risk
    table = {
        "Weight (%)": outcome.analysis.sign * risk.weights + 0.0,
        "VaR alone (%)": risk.standalone_var,
        "ES alone (%)": risk.standalone_es,
        "ES contribution (%)": risk.es_contributions,
        "Share of ES (%)": risk.es_contributions / risk.es,
    }
    return 100 * pd.DataFrame(table).rename_axis("Asset")


def stressed_sentence(outcome: Outcome) -> str:
    stressed, risk = outcome.stressed, outcome.risk
    sentence = (
        f"With the volatility and dependence of the worst year, {when(stressed.first)} to {when(stressed.last)}, the "
        f"{percent(risk.level)} ES would be {stressed.risk.es:.2%}, against {risk.es:.2%} today."
    )
    if stressed.estimated:
        sentence += f" That year is estimated for {listing(stressed.estimated, 4)}."
    return sentence


def drawdown_sentence(outcome: Outcome) -> str:
    median, high = np.quantile(outcome.drawdowns, [0.5, outcome.analysis.level])
    return (
        f"Within the next {outcome.span}, the deepest fall from a high is typically {median:.1%}, and has a "
        f"{percent(1 - outcome.analysis.level)} chance of passing {high:.1%}."
    )
