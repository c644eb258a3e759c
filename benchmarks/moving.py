"""A DCC fit of 5 assets by 2,500 days against their five arch fits, and each Patton fit against one."""

from functools import partial

from arch import arch_model

import riskcore as rc
from benchmarks._measure import ratio, seconds
from riskcore.copulas.registry import MOVING


def main() -> None:
    returns = rc.load_sample("Emerging currencies").returns.iloc[-2500:]
    u = rc.fit(returns).uniforms

    def arch_fits() -> None:
        for _, series in returns.items():
            arch_model(100 * series, o=1, dist="skewt", rescale=False).fit(disp="off")

    for name in MOVING:
        whole = name.startswith("dcc")
        ours, five = seconds(partial(rc.fit_copula, u if whole else u[["MYR", "KRW"]], name), arch_fits, repeats=3)
        ratio(name, ours, five if whole else five / 5, 5 if whole else 20)
