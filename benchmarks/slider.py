"""From a slider step to the new number painted in Chromium, against an app with only a slider and a metric."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks._measure import ratio
from tests.browser.driver import Visitor, chromium, serve

BARE_APP = 'import streamlit as st\nst.metric("Value", st.slider("Weight", 0, 100, 30))\n'
WATCH = """() => { window.latency = new Promise(resolve => {
    const read = () => document.querySelector('[data-testid=stMetric]').textContent, before = read();
    let start;
    document.addEventListener('keydown', () => { start = performance.now() }, {once: true, capture: true});
    const observer = new MutationObserver(() => {
        if (read() === before) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    });
    observer.observe(document.body, {subtree: true, childList: true, characterData: true});
}) }"""


def step(visitor: Visitor, key: str) -> float:
    visitor.page.evaluate(WATCH)
    visitor.page.get_by_role("slider").first.press(key)
    latency = visitor.page.evaluate("window.latency")
    visitor.settle()
    return latency


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / ".streamlit").mkdir()
        (Path(folder) / ".streamlit/config.toml").write_text(
            "server.address='localhost'\nbrowser.gatherUsageStats=false"
        )
        (script := Path(folder) / "bare.py").write_text(BARE_APP)
        with serve() as (ours, _), serve(script, folder) as (bare, _), chromium() as browser:
            visitors = [Visitor(browser, ours).open("/Portfolio"), Visitor(browser, bare).open()]
            steps = [[step(visitor, "ArrowRight") for visitor in visitors] for _ in range(22)][2:]
    ratio("median of 20 steps", *(median(times) for times in zip(*steps, strict=True)), 1.5, "ms")
