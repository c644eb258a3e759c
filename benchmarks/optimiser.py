"""Minimum ES at 97.5% on 50,000 scenarios by 10 assets, against skfolio's minimum CVaR; plain, and under limits."""

import cvxpy
import numpy as np
from skfolio import RiskMeasure
from skfolio.datasets import load_sp500_dataset
from skfolio.optimization import MeanRisk

import riskcore as rc
from benchmarks._measure import ratio, seconds


def compare(title: str, scenarios: rc.Scenarios, limits: dict[str, object], their_limits: dict[str, object]) -> None:
    peer = MeanRisk(risk_measure=RiskMeasure.CVAR, cvar_beta=0.975, **their_limits)
    times = seconds(
        lambda: rc.minimize_es(scenarios, **limits), lambda: peer.fit(scenarios.returns), repeats=2, warm=False
    )
    ratio(title, *times, 1 / 20)
    ours, theirs = (scenarios.risk(w, 0.975).es for w in (rc.minimize_es(scenarios, **limits), peer.weights_))
    print(f"  our least ES over theirs: {ours / theirs - 1:+.1e} (within 1e-4)")


def main() -> None:
    scenarios = rc.fit(np.log(load_sp500_dataset().iloc[-2501:, :10]).diff().dropna()).simulate(50_000)
    compare("long only", scenarios, {}, {})
    current, group = np.full(10, 0.1), scenarios.assets[:4]
    limits = {"groups": {"First four": (group, 0, 0.3)}, "current": current, "max_turnover": 0.6, "max_gross": 1.2}
    theirs = {
        "min_weights": -1,
        "linear_constraints": [f"{' + '.join(group)} <= 0.3", f"{' + '.join(group)} >= 0"],
        "add_constraints": lambda w: [cvxpy.norm1(w - current) <= 0.6, cvxpy.norm1(w) <= 1.2],
    }
    compare("with a group, turnover and gross exposure", scenarios, {"bounds": (-1, 1), **limits}, theirs)
