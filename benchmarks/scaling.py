"""Fit, scenarios and risk for 100 assets against 10, on 2,500 simulated days."""

import riskcore as rc
from benchmarks._measure import peak_megabytes, ratio, seconds
from tests.conftest import garch_returns

SETUP = (
    "import riskcore as rc\nfrom tests.conftest import garch_returns as make\nrc.fit(make(200, "
    "2)).simulate(64)\nr = make(2500, {d})"
)
TASK = "rc.fit(r).simulate().risk([1 / {d}] * {d})"


def main() -> None:
    many, few = garch_returns(2500, 100), garch_returns(2500, 10)
    tasks = [lambda r=r: rc.fit(r).simulate().risk([1 / r.shape[1]] * r.shape[1]) for r in (many, few)]
    ratio("time", *seconds(*tasks, repeats=3), 15)
    ratio("memory", *(peak_megabytes(SETUP.format(d=d), TASK.format(d=d)) for d in (100, 10)), 15, "MB")
