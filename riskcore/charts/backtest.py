"""Charts of a backtest."""

import pandas as pd
import plotly.graph_objects as go

from riskcore.backtesting.coverage import BASEL_WINDOW, breaches, traffic_light, zone_starts
from riskcore.charts.theme import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Layout,
    axis,
    dots,
    faded,
    figure,
    series_line,
    time_axis,
)


def forecasts_plot(forecasts: pd.DataFrame, side: str = "loss") -> go.Figure:
    table, hit = 100 * forecasts, breaches(forecasts)
    traces = [
        series_line(table["loss"], f"Realised {side}", faded(GREY, 0.75), 0.8),
        series_line(table["var"], "VaR", ORANGE, 1.6),
        series_line(table["es"], "ES", BLUE, 1.1),
        dots(table.index[hit], table["loss"][hit], "Breach", RED, 8, "x"),
    ]
    return figure(traces, time_axis(table.index), f"{side.capitalize()} (% of value)", 380)


def _zone(name: str, low: float, high: float, shade: str) -> Layout:
    return {
        "type": "rect",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "y0": low,
        "y1": high,
        "fillcolor": faded(shade),
        "layer": "below",
        "line": {"width": 0},
        "label": {"text": name, "textposition": "top left"},
    }


def traffic_plot(forecasts: pd.DataFrame, level: float) -> go.Figure:
    counts, window = traffic_light(forecasts, level)["breaches"], min(BASEL_WINDOW, len(forecasts))
    yellow, red = zone_starts(window, level) - 0.5
    top = max(counts.max() + 1, 1.25 * red + 1)
    zones = [_zone("green", -0.5, yellow, GREEN), _zone("yellow", yellow, red, ORANGE), _zone("red", red, top, RED)]
    trace = series_line(counts, "Breaches", BLUE, 2, mode="lines" if len(counts) > 1 else "markers")
    y = axis(f"Breaches in the last {window}", range=[-0.5, top], showgrid=False)
    return figure([trace], time_axis(counts.index), y, 280, shapes=zones)
