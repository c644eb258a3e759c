"""/Optimise: the minimum-ES portfolio and the efficient frontier."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from riskcore.analysis.analysis import Outcome
from riskcore.analysis.optimism import Optimism, measure_optimism
from riskcore.analysis.refits import refit_without_blocks
from riskcore.charts import whatif as charts
from riskcore.data.calendar import PERIODS_A_YEAR
from riskcore.errors import RiskcoreError
from riskcore.portfolio.optimise import Frontier, efficient_frontier, minimize_es
from riskcore.portfolio.scenarios import Scenarios
from riskcore.text import listing, percent
from riskcore.ui import page, risk, state, widgets
from riskcore.ui.glossary import HELP

ORIGINS = {"history": "Historical average", "model": "The model's forecast", "typed": "My own"}
LEAST_NAMED = 0.005  # a smaller weight is left out of the lead sentence
SAME_WEIGHTS = 0.02  # portfolios whose weights differ by less than this in all count as one


@dataclass(frozen=True, eq=False)
class Settings:
    bounds: dict[str, tuple[float, float]]
    means: pd.Series  # each asset's expected return for one period
    origin: str  # of the means: a key of ORIGINS


@dataclass(frozen=True, eq=False)
class Solution:
    frontier: Frontier
    portfolios: dict[str, pd.Series]  # those marked on the chart, by name
    marks: pd.DataFrame  # their risk and return, a row each
    fresh: Scenarios  # of the same model, which the optimiser has not seen
    key: Hashable  # identifies the scenarios, the level and the limits, for caches


def show() -> None:
    outcome = page.start("Optimise")
    answer, picture = st.container(), st.container()
    with st.expander("Bounds and expected returns", key="optimiser settings"):
        settings = _settings(outcome)
    details = st.container()
    with picture, widgets.guarded():
        solution = _solve(outcome, settings)
        _frontier_chart(outcome, settings, solution)
        with st.container(horizontal=True, vertical_alignment="center"):
            state.button("Use the minimum-ES weights", _send, solution.portfolios["Minimum ES"], type="primary")
            page.link("Portfolio", "Go to the sliders")
        with details:
            _details(outcome, solution)
        with answer:  # last, since it takes longest
            _lead(outcome, settings, solution)


def _factor(outcome: Outcome) -> float:
    """Expected returns are shown for a year, where the data have a calendar."""
    return PERIODS_A_YEAR.get(outcome.period, 1)


def _return_label(outcome: Outcome) -> str:
    per = "a year" if outcome.period in PERIODS_A_YEAR else "a period"
    return f"Expected return (% {per})"


def _es_label(outcome: Outcome) -> str:
    return f"ES {percent(outcome.analysis.level)} over the next {outcome.span} (% of value)"


def _settings(outcome: Outcome) -> Settings:
    left, right = st.columns([1, 2])
    with left:
        risk.level_control(outcome)
    with right:
        origin = widgets.choose(
            st.segmented_control, "Expected returns", ORIGINS, "expected", help=HELP["Expected return"]
        )
    left, right = st.columns([3, 2])
    with left:
        bounds = _bounds(outcome)
    with right:
        means = _expected_returns(outcome, origin)
    return Settings(bounds, means, origin)


def _bounds(outcome: Outcome) -> dict[str, tuple[float, float]]:
    start = pd.DataFrame({"Minimum (%)": 0.0, "Maximum (%)": 100.0}, pd.Index(list(outcome.model.assets), name="Asset"))
    limits = widgets.editor(start, "bounds")
    return {asset: (low / 100, high / 100) for asset, low, high in limits.itertuples()}


def _expected_returns(outcome: Outcome, origin: str) -> pd.Series:
    simple_returns = outcome.one_period.returns if origin == "model" else np.expm1(outcome.model.history)
    means, factor = simple_returns.mean(), _factor(outcome)
    shown = (100 * factor * means).round(2).rename(_return_label(outcome)).rename_axis("Asset").to_frame()
    if origin == "typed":
        return widgets.editor(shown, "typed returns").iloc[:, 0] / 100 / factor
    widgets.table(shown, "expected returns")
    return means


def _solve(outcome: Outcome, settings: Settings) -> Solution:
    analysis = outcome.analysis
    key = (outcome.key, analysis.horizon, analysis.scenarios, analysis.seed)
    problem = (key, analysis.level, tuple(settings.bounds.values()))
    frontier = widgets.cached_with_progress(
        ("frontier", problem, tuple(settings.means)),
        lambda progress: efficient_frontier(
            outcome.scenarios, analysis.level, settings.means, settings.bounds, progress
        ),
    )
    fresh = widgets.cached_with_progress(
        ("fresh", key),
        lambda progress: outcome.model.simulate(
            analysis.scenarios, analysis.horizon, analysis.seed + 1, progress=progress
        ),
    )
    portfolios = {
        "Minimum ES": frontier.weights.iloc[0],
        "Minimum variance": frontier.least_variance,
        "Your portfolio": pd.Series(analysis.weights),
    }
    return Solution(frontier, portfolios, _marks(outcome, fresh, portfolios, settings.means), fresh, problem)


def _marks(outcome: Outcome, fresh: Scenarios, portfolios: dict[str, pd.Series], means: pd.Series) -> pd.DataFrame:
    """Each portfolio's ES on the scenarios that the optimiser saw, and its risk on `fresh` ones."""
    level, rows = outcome.analysis.level, []
    for weights in portfolios.values():
        seen, unseen = outcome.scenarios.risk(weights, level), fresh.risk(weights, level)
        rows.append({"es": seen.es, "fresh": unseen.es, "var": unseen.var, "mean": means @ weights})
    return pd.DataFrame(rows, pd.Index(list(portfolios), name="Portfolio"))


def _optimism(outcome: Outcome, settings: Settings, solution: Solution) -> Optimism:
    analysis = outcome.analysis
    refits = widgets.cached_with_progress(("refits", outcome.key), partial(refit_without_blocks, outcome.model))
    return widgets.cached_with_progress(
        ("optimism", solution.key, tuple(analysis.weights.values())),
        lambda progress: measure_optimism(
            outcome.model,
            refits,
            partial(minimize_es, level=analysis.level, bounds=settings.bounds),
            solution.portfolios["Minimum ES"],
            solution.portfolios["Your portfolio"],
            solution.fresh,
            analysis.level,
            horizon=analysis.horizon,
            seed=analysis.seed,
            progress=progress,
        ),
    )


def _lead(outcome: Outcome, settings: Settings, solution: Solution) -> None:
    best, es = solution.portfolios["Minimum ES"], solution.marks["fresh"]
    largest = best[best.abs() >= LEAST_NAMED].sort_values(ascending=False)
    holdings = listing([f"{weight:.0%} {asset}" for asset, weight in largest.items()], 4)
    subject = f"The least {percent(outcome.analysis.level)} ES over the next {outcome.span}"
    try:
        found = _optimism(outcome, settings, solution)
    except RiskcoreError as problem:
        widgets.lead(
            f"{subject} is {es['Minimum ES']:.2%} by the model alone, which flatters it, against "
            f"{es['Your portfolio']:.2%} for your weights. It holds {holdings}."
        )
        st.warning(widgets.plain(str(problem)))
        return

    if (best - solution.portfolios["Your portfolio"]).abs().sum() < SAME_WEIGHTS:
        comparison, verdict = ". You hold these weights already", ""
    else:
        comparison, verdict = f", against {es['Your portfolio']:.2%} for your weights", _gain_in_words(found)
    widgets.lead(
        f"{subject} is about {found.es.value:.2%} once estimation error is allowed for (90% interval "
        f"{found.es.low:.2%} to {found.es.high:.2%}){comparison}. It holds {holdings}."
    )
    widgets.caption(
        f"{verdict}The model alone says {es['Minimum ES']:.2%}, and the chart and the other pages follow it. "
        "But an optimiser favours the assets whose risk this history happens to understate. If you chose your own "
        "weights with this model, their ES is flattered too."
    )


def _gain_in_words(found: Optimism) -> str:
    gain = found.gain
    if gain.low > 0:
        verdict = "The gain is larger than its uncertainty"
    elif gain.high < 0:
        verdict = "Your weights are the safer"
    else:
        verdict = "This history cannot tell which is safer"
    return (
        f"{verdict}: switching would change the ES by {-gain.value:+.2%} of the value (90% interval "
        f"{-gain.high:+.2%} to {-gain.low:+.2%}). "
    )


def _frontier_chart(outcome: Outcome, settings: Settings, solution: Solution) -> None:
    assets = list(outcome.model.assets)
    own_es = []
    for i in range(len(assets)):
        _, es = outcome.scenarios.unit_risk(i, 1, outcome.analysis.level)
        own_es.append(es)
    alone = pd.DataFrame({"es": own_es, "mean": settings.means}, assets)
    x, y = _es_label(outcome), _return_label(outcome)
    figure = charts.frontier(solution.frontier, alone, solution.marks, x, y, _factor(outcome))
    widgets.chart(
        figure, "frontier", "Efficient frontier", on_select=lambda: _send_clicked(solution), selection_mode="points"
    )
    source = {
        "history": "are each asset's average over the loaded history, a poor guide to the future",
        "model": f"are the model's forecast for the next {outcome.period}, scaled up",
        "typed": "are those you typed",
    }
    st.caption(
        f"Expected returns {source[settings.origin]}. They move the frontier, but not any portfolio's ES. Click a "
        "point to use its weights."
    )


def _details(outcome: Outcome, solution: Solution) -> None:
    frontier, factor, y = solution.frontier, _factor(outcome), _return_label(outcome)
    widgets.chart(
        charts.frontier_weights(frontier, _es_label(outcome)), "frontier weights", "Weights along the frontier"
    )

    marks = 100 * solution.marks
    marks["mean"] *= factor
    headings = ["ES when optimised (%)", "ES on fresh scenarios (%)", "VaR on fresh scenarios (%)", y]
    widgets.table(marks.set_axis(headings, axis=1), "portfolios")

    figures = pd.DataFrame({"ES (%)": 100 * frontier.es, y: 100 * factor * frontier.means})
    points = pd.concat([figures, 100 * frontier.weights.add_suffix(" weight (%)")], axis=1)
    widgets.table(points, "frontier", buttons=(["Use"] * len(points), lambda row: _send(frontier.weights.iloc[row])))


def _send_clicked(solution: Solution) -> None:
    """The frontier is trace 0 and the assets trace 1; then come the marked portfolios."""
    points = st.session_state["frontier"].selection.points
    if not points:
        return
    trace, position = points[0]["curve_number"], points[0]["point_index"]
    if trace == 0:
        weights = solution.frontier.weights.iloc[position]
    elif trace == 1:
        weights = pd.Series(0.0, solution.frontier.weights.columns)
        weights.iloc[position] = 1.0
    else:
        weights = list(solution.portfolios.values())[trace - 2]
    _send(weights)


def _send(weights: pd.Series) -> None:
    state.propose(
        replace(state.analysis(), weights=weights.to_dict(), locked=()),
        ["These weights are now on the Portfolio page's sliders."],
    )
