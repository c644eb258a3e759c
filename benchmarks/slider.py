"""From a slider step to the new number painted in Chromium, against an app with only a slider and a metric."""

from statistics import median

from benchmarks._apps import WATCH, bare_app
from benchmarks._measure import ratio
from tests.browser.driver import Visitor, chromium, serve

BARE_APP = 'import streamlit as st\nst.metric("Value", st.slider("Weight", 0, 100, 30))\n'


def step(visitor: Visitor, key: str) -> float:
    visitor.page.evaluate(WATCH)
    visitor.page.get_by_role("slider").first.press(key)
    latency = visitor.page.evaluate("window.latency")
    visitor.settle()
    return latency


def main() -> None:
    with serve() as (ours, _), bare_app(BARE_APP) as (bare, _), chromium() as browser:
        visitors = [Visitor(browser, ours).open("/Portfolio"), Visitor(browser, bare).open()]
        steps = [[step(visitor, "ArrowRight") for visitor in visitors] for _ in range(22)][2:]
    ratio("median of 20 steps", *(median(times) for times in zip(*steps, strict=True)), 1.5, "ms")
