"""From opening a new server's home page to the first VaR, against an app that imports arch and draws one chart."""

import time
from statistics import median

from benchmarks._apps import bare_app
from benchmarks._measure import ratio
from tests.browser.driver import Visitor, chromium, serve

BARE_APP = (
    "import arch, plotly.graph_objects as go, streamlit as st\nst.plotly_chart(go.Figure(go.Scatter(y=[1, 3, 2])))\n"
)


def main() -> None:
    times: list[list[float]] = [[], []]
    with chromium() as browser:
        for _ in range(3):
            for taken, server, sign in zip(
                times,
                (serve(), bare_app(BARE_APP)),
                ("[data-testid=stMetricValue]", ".scatterlayer .trace"),
                strict=True,
            ):
                with server as (address, _):
                    page = Visitor(browser, address).page
                    start = time.perf_counter()
                    page.goto(address)
                    page.wait_for_function(f"document.querySelector('{sign}')")
                    taken.append(time.perf_counter() - start)
                    page.context.close()
    ratio("median of 3", *map(median, times), 2)
