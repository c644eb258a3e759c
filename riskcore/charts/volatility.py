"""Charts of a fitted filter."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from riskcore.charts.theme import GREY, RED, axis, band, bars, dots, faded, figure, line, series_line, time_axis
from riskcore.volatility.result import FilterFit


def volatility_over_returns(fit: FilterFit, shade: str) -> go.Figure:
    traces = [
        series_line(100 * fit.returns, "Return", faded(GREY, 0.7), 0.8),
        series_line(200 * fit.volatility, "± 2 × volatility", shade, 1.5, legendgroup="band"),
        series_line(-200 * fit.volatility, "− 2 × volatility", shade, 1.5, legendgroup="band", showlegend=False),
    ]
    return figure(traces, time_axis(fit.returns.index), "Log return (%)")


def forecast(fit: FilterFit, path: pd.DataFrame, period: str, shade: str) -> go.Figure:
    past = 100 * fit.volatility.iloc[-len(path) :]
    traces = [
        line(np.arange(1 - len(past), 1), past, "Fitted", GREY, 1.5),
        band(path.index, 100 * path["low"], 100 * path["high"], "90% of paths", shade),
        line(path.index, 100 * path["expected"], "Forecast", shade),
    ]
    return figure(traces, f"{period.capitalize()}s from the end of the data", f"Volatility (% a {period})")


def news_impact(curve: pd.Series, shade: str) -> go.Figure:
    return figure([line(100 * curve.index, 100 * curve, "Next volatility", shade)], "Shock (%)", "Next volatility (%)")


def residuals(fit: FilterFit, shade: str) -> go.Figure:
    return figure(
        [series_line(fit.residuals, "Residual", shade, 0.8)], time_axis(fit.returns.index), "Standard deviations", 280
    )


def autocorrelations(before: pd.Series, after: pd.Series, n: int, shade: str) -> go.Figure:
    limit = np.full(2, 1.96 / np.sqrt(n))
    traces = [
        band([0.5, len(after) + 0.5], -limit, limit, "Noise (95%)"),
        line(before.index, before, "Before the filter", GREY, 1.5, "dot"),
        bars(after.index, after, "After", shade),
    ]
    return figure(traces, "Lag", "Autocorrelation", 300)


def realized_against_filter(variances: pd.Series, fit: FilterFit, shade: str) -> go.Figure:
    traces = [
        series_line(100 * np.sqrt(variances), "Realized", faded(GREY, 0.8), 0.9),
        series_line(100 * fit.volatility, "The filter's forecast", shade, 1.6),
    ]
    return figure(traces, time_axis(variances.index), "Volatility (%)")


def variance_parts(measures: pd.DataFrame, shade: str) -> go.Figure:
    roots, jumps = 100 * np.sqrt(measures), measures["jump"] > 0
    traces = [
        series_line(roots["realized"], "Realized", faded(GREY, 0.8), 1),
        series_line(roots["bipower"].fillna(0), "Bipower", shade, 1),
        dots(roots.index[jumps], roots["realized"][jumps], "Jump", RED, 6, "x"),
    ]
    return figure(traces, "Date", "Volatility in trading hours (%)")


def signature(curve: pd.Series, shade: str) -> go.Figure:
    trace = line(curve.index, 100 * np.sqrt(curve), "Signature", shade, mode="lines+markers")
    return figure(
        [trace],
        axis("Sampling interval (minutes)", type="log", tickvals=curve.index.tolist()),
        "Mean realized volatility (%)",
    )
