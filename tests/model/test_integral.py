from dataclasses import replace

import pytest

import riskcore as rc
from riskcore.model.integral import pair_var
from tests.copulas.members import PAIRS, member


@pytest.fixture(scope="module")
def nasdaq_and_oil(model):
    return model.variant(["NASDAQ", "WTI oil"])


@pytest.mark.parametrize("name", PAIRS)
def test_the_integral_and_the_simulation_agree(nasdaq_and_oil, name):
    pair = replace(nasdaq_and_oil, copula=replace(nasdaq_and_oil.copula, copula=member(name)))
    scenarios = pair.simulate(2**16)
    for w in ([0.7, 0.3], [0.2, 0.8], [1.5, -0.5], [-0.5, -0.5], [1, 0]):
        risk = scenarios.risk(w)
        assert pair_var(pair, w) == pytest.approx(risk.var, abs=4 * risk.var_error + 1e-5)


@pytest.mark.parametrize("kind", ["empirical", "parametric"])
def test_the_integral_holds_for_the_other_margins_on_a_short_history(returns, kind):
    pair = rc.fit(returns.iloc[-110:, 1:], rc.ModelSpec(margin=rc.MarginSpec(kind=kind)))
    for w in ([0.5, 0.5], [1.5, -0.5], [0, 1]):
        risk = pair.simulate().risk(w)
        assert pair_var(pair, w) == pytest.approx(risk.var, abs=4 * risk.var_error + 1e-5)
