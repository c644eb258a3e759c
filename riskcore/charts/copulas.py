"""Pictures of dependence. The crash corner is at the bottom left."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy import special

from riskcore.charts import theme
from riskcore.charts.theme import BLUE, GREY, RED, axis, band, dots, faded, figure, line, text
from riskcore.copulas.base import Copula, stack
from riskcore.copulas.vine import Edge
from riskcore.numerics import Array, inside_unit

MOST_LABELLED_EDGES = 12
MOST_DOTS = 1500
SCALES = {"normal": "Normal margins", "uniform": "Uniform margins"}
REACH = 3.8  # of a normal axis
DASHES = ("solid", "dash", "dot", "dashdot")


def thinned(u: Array) -> Array:
    """Evenly through time, so that the corners keep their true share."""
    return u[np.linspace(0, len(u) - 1, min(len(u), MOST_DOTS)).astype(int)]


def _square(traces: list[theme.Trace], names: Sequence[str], scale: str) -> go.Figure:
    span = [-REACH, REACH] if scale == "normal" else [0, 1]
    unit = "normal score" if scale == "normal" else "quantile"
    corners = [
        {
            "text": word,
            "x": 0.22 + 0.56 * at,
            "y": at,
            "xref": "paper",
            "yref": "paper",
            "showarrow": False,
            "font": {"color": shade, "size": 14},
        }
        for word, at, shade in (("<b>← crash</b>", 0, RED), ("<b>boom →</b>", 1, theme.GREEN))
    ]
    x, y = (axis(f"{text(name)} ({unit})", range=span, showgrid=False) for name in names)
    return figure(traces, x, y, 400, showlegend=False, annotations=corners)


def _cloud(u: Array, scale: str, shade: str, size: float) -> theme.Trace:
    points = special.ndtri(inside_unit(thinned(u))) if scale == "normal" else thinned(u)
    return dots(points[:, 0].round(4), points[:, 1].round(4), "", faded(shade, 0.5), size, hoverinfo="skip")


def scatter(u: Array, names: Sequence[str], scale: str, shade: str = BLUE) -> go.Figure:
    return _square([_cloud(u, scale, shade, 4)], names, scale)


def _density(copula: Copula, scale: str, size: int) -> tuple[Array, Array]:
    """A grid and the log density on it, with a row for each value of the second asset."""
    grid = np.linspace(-REACH, REACH, size) if scale == "normal" else (np.arange(size) + 0.5) / size
    u = special.ndtr(grid) if scale == "normal" else grid
    log_density = copula.current.logpdf(stack(np.tile(u, size), np.repeat(u, size))).reshape(size, size)
    if scale == "normal":  # times the two normal densities
        log_density = log_density - (np.add.outer(grid**2, grid**2) / 2 + np.log(2 * np.pi))
    return grid, log_density


def contours(copula: Copula, u: Array, names: Sequence[str], scale: str, shade: str = BLUE) -> go.Figure:
    grid, log_density = _density(copula, scale, 90)
    low, high, step = (-7, -1, 1) if scale == "normal" else (-2.1, 2.1, 0.7)
    trace: theme.Trace = {
        "type": "contour",
        "x": grid,
        "y": grid,
        "z": np.maximum(log_density, low - 3).astype(np.float32),
        "contours": {"coloring": "none", "start": low, "end": high, "size": step},
        "line": {"color": shade, "width": 1.8},
        "hovertemplate": "log density %{z:.2f}<extra></extra>",
    }
    return _square([_cloud(u, scale, GREY, 3), trace], names, scale)


def surface(copula: Copula, names: Sequence[str], scale: str) -> go.Figure:
    grid, log_density = _density(copula, scale, 81)
    heights = np.minimum(np.exp(log_density), 10)  # the corners may be infinite
    trace: theme.Trace = {
        "type": "surface",
        "x": grid,
        "y": grid,
        "z": heights.astype(np.float32),
        "colorscale": "Viridis",
        "showscale": False,
    }
    scene = {
        "xaxis": {"title": {"text": text(names[0])}},
        "yaxis": {"title": {"text": text(names[1])}},
        "zaxis": {"title": {"text": "Density (cut at 10)" if heights.max() == 10 else "Density"}},
        "camera": {"eye": {"x": 1.2, "y": -1.9, "z": 0.9}, "center": {"z": -0.2}},
    }
    return figure([trace], "", "", 440, scene=scene)


def quantile_dependence(data: pd.DataFrame, fits: Mapping[str, Array]) -> go.Figure:
    traces = [band(data.index, data["low"], data["high"]), dots(data.index, data["data"], "Data", GREY, 6)]
    traces += [line(data.index, y, name, theme.colour(i), 2, DASHES[i % 4]) for i, (name, y) in enumerate(fits.items())]
    return figure(traces, "← crash   Quantile   boom →", axis("Chance the other is as extreme", range=[0, 1]), 400)


def exceedance_correlations(data: pd.DataFrame, fits: Mapping[str, pd.DataFrame]) -> go.Figure:
    def points(table: pd.DataFrame) -> tuple[Array, Array]:
        return np.r_[-table.index[::-1], np.nan, table.index], np.r_[table["crash"][::-1], np.nan, table["boom"]]

    traces = [dots(*points(data), "Data", GREY, 8)]
    traces += [
        line(*points(table), name, theme.colour(i), 2, DASHES[i % 4]) for i, (name, table) in enumerate(fits.items())
    ]
    return figure(traces, "← crash   Level (normal score)   boom →", "Correlation beyond the level", 400)


def rolling_tau(tau: pd.Series, periods: Mapping[str, tuple[Hashable, Hashable]]) -> go.Figure:
    shapes = [
        {
            "type": "rect",
            "x0": str(first),
            "x1": str(last),
            "y0": 0,
            "y1": 1,
            "yref": "paper",
            "fillcolor": faded(GREY, 0.2 if i % 2 else 0.07),
            "line": {"width": 0},
            "label": {"text": text(name), "textposition": "top center"},
        }
        for i, (name, (first, last)) in enumerate(periods.items())
    ]
    return figure([line(tau.index, tau, "Tau")], theme.time_axis(tau.index), "Kendall's tau", shapes=shapes)


def path(moves: pd.DataFrame, constant: pd.Series, y: str) -> go.Figure:
    if moves.shape[1] == 2 and np.allclose(moves.iloc[:, 0], moves.iloc[:, 1]):
        moves = moves.iloc[:, :1].set_axis(["Both tails"], axis=1)
        constant = constant.rename({"Crash tail": "Both tails"})
    shades = [RED, theme.GREEN] if moves.shape[1] == 2 else [BLUE]
    ends = moves.index[[0, -1]]
    traces = []
    for i, name in enumerate(moves.columns):
        traces.append(theme.series_line(moves[name], str(name), shades[i], 1))
        traces.append(line(ends, [constant[name]] * 2, "Constant fit", GREY, 2, "dash", showlegend=i == 0))
    return figure(traces, theme.time_axis(moves.index), y)


def _tree_layout(edges: Sequence[Edge], size: int) -> tuple[dict[int, tuple[float, float]], int]:
    """Each node's (depth, row), and the number of rows. A parent sits level with the middle of its children."""
    links: dict[int, list[int]] = {i: [] for i in range(size)}
    for first, second, _ in edges:
        links[first].append(second)
        links[second].append(first)
    places: dict[int, tuple[float, float]] = {}
    leaves: list[int] = []

    def place(node: int, parent: int | None, depth: int) -> float:
        children = [other for other in links[node] if other != parent]
        if children:
            row = float(np.mean([place(child, node, depth + 1) for child in children]))
        else:
            row = float(len(leaves))
            leaves.append(node)
        places[node] = (depth, row)
        return row

    root = max(links, key=lambda node: len(links[node]))
    place(root, None, 0)
    return places, len(leaves)


def tree(edges: Sequence[Edge], shades: Mapping[str, str]) -> go.Figure:
    """Laid out from left to right from the best-connected asset, with each leaf on a row of its own."""
    places, rows = _tree_layout(edges, len(shades))
    traces, words, middles = [], [], []
    for first, second, copula in edges:
        crash, boom = copula.tail_dependence
        ends = np.array([places[first], places[second]])
        traces.append(line(ends[:, 0], ends[:, 1], "", faded(GREY, 0.45), 1 + 8 * abs(copula.tau), hoverinfo="skip"))
        words.append(f"{copula.label}<br>crash {crash:.2f}, boom {boom:.2f}")
        middles.append(ends.mean(axis=0))
    mode = "markers+text" if len(edges) < MOST_LABELLED_EDGES else "markers"
    centres, nodes = np.array(middles), np.array([places[i] for i in range(len(shades))])
    traces.append(
        dots(
            centres[:, 0],
            centres[:, 1],
            "",
            GREY,
            4,
            mode=mode,
            text=words,
            hoverinfo="text",
            textposition="top center",
        )
    )
    named = {
        "mode": "markers+text",
        "text": theme.texts(shades),
        "textposition": "bottom center",
        "hoverinfo": "text",
        "cliponaxis": False,
    }
    traces.append(dots(nodes[:, 0], nodes[:, 1], "") | named | {"marker": {"color": list(shades.values()), "size": 18}})
    x = axis("", visible=False, range=[-0.3, nodes[:, 0].max() + 0.3])
    y = axis("", visible=False, range=[rows - 0.5, -0.5])
    return figure(traces, x, y, min(160 + 60 * rows, 1400), showlegend=False)
