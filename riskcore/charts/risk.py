"""Charts of a portfolio's risk."""

import numpy as np
import plotly.graph_objects as go

from riskcore.analysis.analysis import Outcome
from riskcore.charts.theme import BLUE, ORANGE, RED, axis, bars, colour, figure, markers, names_axis, texts
from riskcore.numerics import Array
from riskcore.portfolio.scenarios import Risk

BINS = 90
MOST_BARS = 15


def loss_distribution(losses: Array, risk: Risk, span: str, side: str = "loss") -> go.Figure:
    """Binned so that the VaR falls on an edge, with the tail beyond it in its own colour."""
    low, high = np.quantile(losses[:8192], [0.002, 0.998])
    high = max(high, risk.es + 0.25 * (risk.es - low))
    width = (high - low) / BINS or 1e-4
    start = risk.var - width * np.ceil((risk.var - low) / width)
    bins = np.clip((losses - start) / width + 1, 0, BINS + 1).astype(np.intp)
    counts = np.bincount(bins, minlength=BINS + 2)[1:-1]  # the first and the last hold what is off the chart
    centres = start + width * (np.arange(BINS) + 0.5)
    hover = f"{side.capitalize()} near %{{x:.2f}}%: %{{y:.2f}}% of scenarios<extra></extra>"
    traces = [
        bars(100 * centres[part], 100 * counts[part] / len(losses), "", shade, width=92 * width, hovertemplate=hover)
        for part, shade in ((centres < risk.var, BLUE), (centres > risk.var, RED))
    ]
    marks = [(100 * risk.var, f"VaR {risk.var:.2%}", ORANGE), (100 * risk.es, f"ES {risk.es:.2%}", RED)]
    x = axis(f"{side.capitalize()} over the next {span} (% of value)")
    return figure(traces, x, "Scenarios (%)", 320, showlegend=False, barmode="overlay", **markers(marks))


def contributions(outcome: Outcome) -> go.Figure:
    """Each asset's share of the ES beside its weight; of many assets, the largest contributors."""
    risk = outcome.risk
    shares = (100 * risk.es_contributions / risk.es).to_numpy()
    shown = np.arange(len(shares)) if len(shares) <= MOST_BARS else np.argsort(-np.abs(shares))[:MOST_BARS]
    names = texts(risk.weights.index[shown])
    style = {"orientation": "h", "hovertemplate": "%{y}: %{x:.1f}%", "textposition": "auto"}
    traces = [
        bars(shares[shown], names, "Share of ES", [colour(i) for i in shown], texttemplate="%{x:.1f}% of ES", **style),
        bars(
            100 * outcome.analysis.sign * risk.weights.iloc[shown],
            names,
            "Weight",
            "#C9CED4",
            texttemplate="%{x:.1f}% weight",
            **style,
        ),
    ]
    title = "Share of the portfolio (%)"
    if len(shown) < len(shares):
        title += f", largest {MOST_BARS}"
    return figure(traces, title, names_axis(), max(320, 80 + 50 * len(shown)), showlegend=False)
