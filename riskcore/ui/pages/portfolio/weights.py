"""Every way to set the weights."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import streamlit as st

from riskcore.analysis.analysis import Outcome
from riskcore.errors import RiskcoreError
from riskcore.portfolio.optimise import minimize_es
from riskcore.portfolio.weights import (
    CASH,
    equal_es_contributions,
    equal_weights,
    inverse_volatility,
    rebalance,
    with_cash,
)
from riskcore.ui import state
from riskcore.ui.glossary import HELP
from riskcore.ui.widgets import plain

ROWS_IN_VIEW = 5
PRESETS: dict[str, Callable[[Outcome], Mapping[str, float]]] = {
    "Equal": lambda outcome: equal_weights(outcome.model.assets),
    "Inverse volatility": lambda outcome: inverse_volatility(outcome.scenarios),
    "Minimum ES": lambda outcome: minimize_es(outcome.scenarios, outcome.analysis.level).to_dict(),
    "Equal ES contribution": lambda outcome: equal_es_contributions(outcome.scenarios, outcome.analysis.level),
}


def _positions() -> dict[str, float]:
    analysis = state.analysis()
    return with_cash(analysis.weights) if analysis.cash else dict(analysis.weights)


def _move(name: str, typed: bool, percent: float) -> None:
    analysis, positions = state.analysis(), _positions()
    moved = rebalance(positions, name, percent / 100, analysis.locked, shorts=analysis.shorts)
    notes = []
    if abs(moved[name] - percent / 100) >= 1e-9:
        notes.append(f"The locked weights leave room for only {moved[name]:.1%}.")
    # A typed weight is locked, so that the next one does not disturb it, while two others are still free.
    locked = list(analysis.locked)
    free = set(positions) - {name, *locked}
    if typed and len(free) > 1:
        locked.append(name)
    moved.pop(CASH, None)
    state.propose(replace(analysis, weights=moved, locked=locked), notes)


def _lock(name: str, locked: bool) -> None:
    names = [other for other in state.analysis().locked if other != name]
    if locked:
        names.append(name)
    state.change(locked=names)


def rows(outcome: Outcome) -> None:
    analysis, positions = outcome.analysis, _positions()
    low, high = (-100.0, 200.0) if analysis.shorts else (0.0, 100.0)
    exact = st.session_state.get("exact", False)
    if len(positions) > ROWS_IN_VIEW:
        st.caption(f"Scroll for all {len(positions)} weights.")
    with st.container(height=440 if len(positions) > ROWS_IN_VIEW else "content", border=True):
        for name, weight in positions.items():
            label, shown, locked = plain(name) or "Cash", round(100 * weight, 6), name in analysis.locked
            span = {"min_value": min(low, shown), "max_value": max(high, shown), "disabled": len(positions) == 1}
            if exact:
                with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
                    state.bound(
                        st.number_input,
                        f"{label} (%)",
                        f"typed {name}",
                        shown,
                        partial(_move, name, True),
                        step=1.0,
                        **span,
                    )
                    state.bound(st.checkbox, "Lock", f"lock {name}", locked, partial(_lock, name))
            else:
                span["disabled"] = span["disabled"] or locked
                if locked:
                    label += " :material/lock:"
                state.bound(
                    st.slider,
                    label,
                    f"weight {name}",
                    shown,
                    partial(_move, name, False),
                    step=0.1,
                    format="%.1f%%",
                    **span,
                )


def _allow(shorts: bool, cash: bool) -> None:
    old = state.analysis()
    weights = {asset: weight if shorts else max(weight, 0) for asset, weight in old.weights.items()}
    total = sum(weights.values())
    if not cash or (not shorts and total > 1):
        if total <= 0:
            raise RiskcoreError("These weights cannot be scaled to 100%. Choose a preset first.")
        weights = {asset: weight / total for asset, weight in weights.items()}
    changed = any(abs(weights[asset] - old.weights[asset]) > 1e-9 for asset in weights)
    locked = [name for name in old.locked if cash or name != CASH]
    notes = ["The weights were rescaled to 100%."] if changed else []
    state.propose(replace(old, weights=weights, shorts=shorts, cash=cash, locked=locked), notes)


def tools(outcome: Outcome) -> None:
    analysis = outcome.analysis
    with st.container(horizontal=True, gap="xsmall"):
        preset = st.menu_button("Presets", list(PRESETS))
        with st.popover("More"):
            st.toggle("Type exact values, and lock them", key="exact", persist_state="session")
            state.bound(
                st.toggle, "Allow short positions", "shorts", analysis.shorts, lambda on: _allow(on, analysis.cash)
            )
            state.bound(st.toggle, "Allow cash", "cash", analysis.cash, lambda on: _allow(analysis.shorts, on))
        pinned = None if analysis.pinned else dict(analysis.weights)
        state.button("Pin" if pinned else "Unpin", lambda: state.change(pinned=pinned), help=HELP["Pin"])
    if preset:
        with st.spinner("Finding the weights…"):
            state.attempt(lambda: state.change(weights=PRESETS[preset](outcome), locked=()))
        st.rerun()
