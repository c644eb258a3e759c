import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skfolio import RiskMeasure
from skfolio.optimization import MeanRisk

import riskcore as rc
from riskcore.portfolio.optimise import efficient_frontier, limits_for, turnover_curve

RNG = np.random.default_rng(0)
TABLE = pd.DataFrame(
    (RNG.standard_t(5, (1500, 1)) + RNG.standard_t(5, (1500, 5))) * RNG.uniform(0.003, 0.01, 5), columns=list("ABCDE")
)
SCENARIOS = rc.Scenarios(TABLE)
NEUTRAL = np.array([0.5, 0.3, -0.2, -0.4, -0.2])


def peer(current, turnover, gross, most):
    """skfolio limits each asset's turnover, so the sum of them is added as a constraint of its own."""
    import cvxpy

    return (
        MeanRisk(
            risk_measure=RiskMeasure.CVAR,
            cvar_beta=0.975,
            min_weights=-1,
            budget=float(current.sum()),
            linear_constraints=[f"A + B <= {most}", "A + B >= 0.05"],
            add_constraints=lambda w: [cvxpy.norm1(w - current) <= turnover, cvxpy.norm1(w) <= gross],
        )
        .fit(TABLE)
        .weights_
    )


@settings(max_examples=6)
@given(st.booleans(), st.floats(0.2, 1), st.floats(1.5, 2))
def test_the_optimum_is_skfolio_s(neutral, turnover, gross):
    current, most = (NEUTRAL, 0.75) if neutral else (np.full(5, 0.2), 0.35)
    ours = rc.minimize_es(
        SCENARIOS,
        bounds=(-1, 1),
        groups={"G": (["A", "B"], 0.05, most)},
        current=current,
        max_turnover=turnover,
        max_gross=gross,
    )
    assert ours.sum() == pytest.approx(current.sum(), abs=1e-8)
    assert (ours - current).abs().sum() <= turnover + 1e-7
    assert ours.abs().sum() <= gross + 1e-7
    theirs = peer(current, turnover, gross, most)
    assert SCENARIOS.risk(ours, 0.975).es == pytest.approx(SCENARIOS.risk(theirs, 0.975).es, rel=1e-5)


def test_only_the_limits_in_conflict_are_named():
    groups = {"Tech": (["A", "B"], 0, 0.1), "Rest": (["C"], 0, 0.9)}
    with pytest.raises(rc.RiskcoreError, match=r"Tech from 0.0% to 10.0% and turnover of at most 20.0%\. Loosen"):
        rc.minimize_es(SCENARIOS, groups=groups, current=[0.2] * 5, max_turnover=0.2, max_gross=3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"max_turnover": 0.1}, "current="),
        ({"groups": {"G": (["Z"], 0, 1)}}, "names Z"),
        ({"groups": {"G": ["A", "B"]}}, "least, most"),
        ({"max_gross": 0.5}, "gross exposure of at most 50"),
        ({"current": NEUTRAL, "bounds": (-1, 1)}, "hold nothing"),
    ],
)
def test_bad_limits_are_explained(options, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        rc.minimize_es(SCENARIOS, **options)


def test_the_turnover_curve_falls_from_the_current_es_to_the_least():
    curve = turnover_curve(SCENARIOS, 0.975, limits_for(SCENARIOS.assets, current=[0.2] * 5))["es"]
    ends = [SCENARIOS.risk(weights, 0.975).es for weights in ([0.2] * 5, rc.minimize_es(SCENARIOS))]
    assert curve.iloc[[0, -1]].tolist() == pytest.approx(ends)
    assert (np.diff(np.diff(curve) / np.diff(curve.index)) > -1e-9).all()  # each further trade gains less


def test_the_whole_frontier_keeps_to_the_limits():
    limits = limits_for(SCENARIOS.assets, (-1, 1), current=NEUTRAL, max_turnover=0.4)
    found = efficient_frontier(SCENARIOS, 0.975, [1e-4, 2e-4, 3e-4, 0, 1e-4], limits=limits)
    points = np.vstack([found.weights, found.least_variance])
    assert np.abs(points - NEUTRAL).sum(axis=1).max() < 0.4 + 1e-6
    np.testing.assert_allclose(points.sum(axis=1), 0, atol=1e-6)
