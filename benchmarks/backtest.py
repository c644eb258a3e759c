"""4,000 forecasts for 5 assets (window 1,000, refit every 20), against the same 1,000 bare arch fits in a row."""

from functools import partial

from arch import arch_model

import riskcore as rc
from benchmarks._measure import ratio, seconds


def main() -> None:
    returns = rc.load_sample("Emerging currencies").returns.iloc[-5000:]

    def bare_fits() -> None:
        for row in range(1000, 5000, 20):
            for _, series in returns.iloc[row - 1000 : row].items():
                arch_model(100 * series, o=1, dist="skewt", rescale=False).fit(disp="off", show_warning=False)

    run = partial(rc.backtest, returns, [0.2] * 5)
    tasks = (partial(run, spec=rc.ModelSpec.adaptive(), workers=1), run, partial(run, workers=1), bare_fits)
    adaptive, parallel, serial, peer = seconds(*tasks, repeats=1, warm=False)
    ratio("adaptive, on one core", adaptive, peer, 0.35)
    ratio("classic, on every core", parallel, peer, 2)
    ratio("classic, on one core", serial, peer, 2)
