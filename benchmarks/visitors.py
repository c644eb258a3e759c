"""Twenty visitors on loopback, each with data of their own, all dragging a slider at once."""

import tempfile
import time
from pathlib import Path

import psutil

import riskcore as rc
from tests.browser.driver import Visitor, chromium, serve
from tests.browser.test_live import HOLD, LET_GO
from tests.conftest import garch_prices

VISITORS, STEPS = 20, 20


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serve() as (address, process), chromium() as browser:
        files, visitors, messages = [Path(folder) / f"visitor{i}.csv" for i in range(VISITORS)], [], []
        for i, file in enumerate(files):
            garch_prices(600, 3, seed=i).add_prefix(f"V{i}").to_csv(file)
            visitor = Visitor(browser, address, height=650)
            visitor.page.on("websocket", lambda socket: socket.on("framesent", lambda frame: messages.append(frame)))
            visitors.append(visitor.open("/Data").upload(file).go("Portfolio"))
        sliders, server = (
            [visitor.page.get_by_role("slider").first for visitor in visitors],
            psutil.Process(process.pid),
        )
        messages.clear()
        start, used = time.monotonic(), sum(server.cpu_times()[:2])
        for step in range(1, STEPS + 1):
            for slider in sliders:
                slider.evaluate(HOLD, 60 * step / STEPS)
        seconds, used = time.monotonic() - start, sum(server.cpu_times()[:2]) - used
        met = "MISSED" if messages else "met"
        print(f"  {len(messages)} messages to the server in {VISITORS * STEPS} steps (none: {met})")
        print(f"  server: {used:.2f} s of CPU in {seconds:.0f} s, and {server.memory_info().rss >> 20} MB")
        for slider in sliders:
            slider.evaluate(LET_GO)
        for i, (file, visitor) in enumerate(zip(files, visitors, strict=True)):
            risk = rc.analyse(rc.read_prices(file), [0.6, 0.2, 0.2]).risk
            text = visitor.settle().page.inner_text("body")
            assert f"{risk.var * 1e6:,.0f}" in text, f"visitor {i} does not see their own VaR"
            assert [j for j in range(VISITORS) if f"V{j}A" in text] == [i], f"visitor {i} sees another's assets"
    print("  on letting go, each saw only their own numbers")
