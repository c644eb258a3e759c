"""Minimum ES at 97.5% on 50,000 scenarios by 10 assets, against skfolio's minimum CVaR."""

import numpy as np
from skfolio import RiskMeasure
from skfolio.datasets import load_sp500_dataset
from skfolio.optimization import MeanRisk

import riskcore as rc
from benchmarks._measure import ratio, seconds


def main() -> None:
    scenarios = rc.fit(np.log(load_sp500_dataset().iloc[-2501:, :10]).diff().dropna()).simulate(50_000)
    peer = MeanRisk(risk_measure=RiskMeasure.CVAR, cvar_beta=0.975)
    ratio("time", *seconds(lambda: rc.minimize_es(scenarios), lambda: peer.fit(scenarios.returns), repeats=3), 1 / 20)
    ours, theirs = (scenarios.risk(weights, 0.975).es for weights in (rc.minimize_es(scenarios), peer.weights_))
    print(f"  our least ES over theirs: {ours / theirs - 1:+.1e} (within 1e-4)")
