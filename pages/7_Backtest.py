"""Would this model have been right?"""

import streamlit as st

from riskcore.analysis.backtests import possible_rivals, window_range
from riskcore.backtesting.scores import RANKING_SCORES
from riskcore.charts.backtest import forecasts_plot, traffic_plot
from riskcore.errors import RiskcoreError
from riskcore.model.model import fingerprint
from riskcore.text import count, to_csv
from riskcore.ui import backtests, page, risk, state, widgets
from riskcore.ui.glossary import HELP

outcome = page.start("Backtest")
analysis, answer = outcome.analysis, st.container()
try:
    shortest, usual, longest = window_range(analysis)
except RiskcoreError as problem:
    widgets.error(problem)
    st.stop()


@st.fragment(run_every=0.5)
def watch(job: backtests.Job) -> None:
    if not job.running:
        st.rerun()
    bar, button = st.columns([5, 1], vertical_alignment="bottom")
    bar.progress(job.fraction, f"Backtesting: {job.fraction:.0%}. You can use other pages meanwhile.")
    button.button("Cancel", on_click=backtests.cancel, width="stretch")


with st.expander("Run a full backtest", key="backtest settings"):
    rivals = possible_rivals(analysis)
    st.session_state["rivals"] = [name for name in st.session_state.get("rivals", []) if name in rivals]
    kept = {"persist_state": "session"}
    columns = st.columns(4)
    with columns[0]:
        risk.level_control(outcome)
    window = columns[1].number_input(
        "Window", shortest, longest, usual, 50, key=f"window {shortest} {longest}", help=HELP["Window"], **kept
    )
    with columns[2]:
        expanding = widgets.choose(st.selectbox, "Kind of window", {False: "Rolling", True: "Expanding"}, "expanding")
    every = columns[3].number_input(f"Refit every ({outcome.period}s)", 1, 5000, 20, 5, key="refit", **kept)
    chosen = st.multiselect("Rival models", list(rivals), key="rivals", placeholder="Only the four baselines", **kept)
    options = {
        "window": window,
        "refit_every": every,
        "expanding": expanding,
        "rivals": {name: rivals[name] for name in chosen},
    }
    state.button(
        f"Run {count(longest + 1 - window, 'forecast')}", lambda: backtests.start(outcome, **options), type="primary"
    )
    if st.session_state.pop("run at once", False):  # asked for by a recipe
        backtests.start(outcome, **options)

with st.container():
    job = backtests.job()
    if job is not None and job.running:
        watch(job)
    elif job is not None and (job.cancelled or job.problem):
        st.warning("The full backtest was cancelled." if job.cancelled else widgets.plain(job.problem))
    long_run, outdated = backtests.finished(outcome)
    if outdated:
        st.info("The full backtest was for other data, settings or weights, so this is a quick run.")

with widgets.guarded():
    result = backtests.current(outcome)
    with answer:
        widgets.lead(result.verdict.text)
        one_period = f" Backtests are of one-{outcome.period} risk, whatever the horizon." * (analysis.horizon > 1)
        widgets.caption(f"{'Full' if long_run else 'Quick'} run: {result.description}{one_period}")
    shown = widgets.choose(st.selectbox, "Show", list(result.models), "backtest shown", width=320)
    forecasts = result.models[shown]
    widgets.chart(forecasts_plot(forecasts, analysis.side), "forecasts", "Forecasts against what happened")
    widgets.download("forecasts.csv", lambda: to_csv(forecasts))
    widgets.chart(traffic_plot(forecasts, result.level), "traffic", "Basel traffic light")
    identity = tuple((name, fingerprint(table)) for name, table in result.models.items()), result.level
    st.markdown("**Tests**", help=HELP["Backtest tests"])
    widgets.table(widgets.cached(("backtest tests", identity, shown), lambda: result.tests(shown)), "backtest tests")

    st.subheader("League table", anchor=False)
    by = widgets.choose(st.segmented_control, "Rank by", list(RANKING_SCORES), "rank by")
    league = widgets.cached(("league", identity, by), lambda: result.league(by))
    widgets.table(league.iloc[:, :5], "scores", {"Breaches (%)": "%.2f"}, "%.4f")
    widgets.table(league.iloc[:, 5:], "standings", digits="%.3f")
    if len(result.failures):
        st.markdown("**Refits that failed**")
        widgets.table(result.failures, "failed refits")
