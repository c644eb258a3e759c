"""Twenty visitors on loopback, each with data of their own, all moving sliders together for a minute."""

import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import riskcore as rc
from benchmarks._apps import WATCH
from tests.browser.driver import Visitor, chromium, serve
from tests.conftest import garch_prices

VISITORS, SECONDS = 20, 60


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serve() as (address, process), chromium() as browser:
        files, visitors = [Path(folder) / f"visitor{i}.csv" for i in range(VISITORS)], []
        for i, file in enumerate(files):
            garch_prices(600, 3, seed=i).add_prefix(f"V{i}").to_csv(file)
            visitors.append(Visitor(browser, address, height=650).open("/Data").upload(file).go("Portfolio"))
        server, start, latencies, memory = psutil.Process(process.pid), time.monotonic(), [], []
        while time.monotonic() - start < SECONDS:
            for visitor in visitors:
                visitor.page.evaluate(WATCH)
                visitor.page.get_by_role("slider").first.press("PageDown" if len(memory) % 2 else "PageUp")
            latencies += [visitor.page.evaluate("window.latency") for visitor in visitors]
            memory.append(server.memory_info().rss / 2**20)
        for i, (file, visitor) in enumerate(zip(files, visitors, strict=True)):
            first = float(visitor.settle().page.get_by_role("slider").first.input_value()) / 100
            risk = rc.analyse(rc.read_prices(file), [first, (1 - first) / 2, (1 - first) / 2]).risk
            text = visitor.page.inner_text("body")
            assert f"{risk.var * 1e6:,.0f}" in text, f"visitor {i} does not see their own VaR"
            assert [j for j in range(VISITORS) if f"V{j}A" in text] == [i], f"visitor {i} sees another's assets"
            assert not visitor.page.get_by_test_id("stAlert").count()
    middle, slow = np.quantile(latencies, [0.5, 0.95])
    print(f"  {len(latencies)} moves, no error, and each visitor saw only their own numbers")
    print(f"  latency: median {middle:.0f} ms, 95th percentile {slow:.0f} ms, with the 20 browsers on the same cores")
    print("  server memory by quarter of the run (MB):", *(f"{part.max():.0f}" for part in np.array_split(memory, 4)))
