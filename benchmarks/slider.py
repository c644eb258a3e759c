"""From a slider's input to the painted figure in Chromium, against one frame; and the time to the first figure."""

import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from benchmarks._measure import ratio
from tests.browser.driver import Visitor, chromium, serve
from tests.conftest import garch_prices

FRAME = 17  # milliseconds
# As with a real pointer, the input comes at the start of a frame. A message posted then arrives after the paint.
DRAG = """async slider => {
    const times = [];
    slider.dispatchEvent(new PointerEvent('pointerdown', {bubbles: true}));
    for (let step = 0; step < 200; step++) {
        times.push(await new Promise(resolve => requestAnimationFrame(() => {
            const start = performance.now(), channel = new MessageChannel();
            slider.value = 5 + step * 0.3;
            slider.dispatchEvent(new Event('input'));
            channel.port1.onmessage = () => resolve(performance.now() - start);
            channel.port2.postMessage(null);
        })));
    }
    return times;
}"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, serve() as (address, _), chromium() as browser:
        for assets in (15, 60, 200):
            garch_prices(1000, assets).to_csv(file := Path(folder) / f"{assets}.csv")
            visitor = Visitor(browser, address, 1440).open("/Data").upload(file)
            start = time.perf_counter()
            visitor.page.get_by_test_id("stSidebar").get_by_role("link", name="Portfolio").click()
            expect(visitor.page.get_by_test_id("live-var")).to_contain_text("%")
            print(f"  {assets} assets: the first figure after {time.perf_counter() - start:.1f} s")
            times = visitor.settle().settle().page.get_by_role("slider").first.evaluate(DRAG)
            title, slow = f"{assets} assets, 95th percentile of 200 steps", np.quantile(times, 0.95)
            if assets <= 60:
                ratio(title, slow, FRAME, 1, "ms")
            else:
                print(f"  {title}: {slow:.1f} ms")
            visitor.page.context.close()
