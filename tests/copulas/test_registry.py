import pytest

import riskcore as rc
from riskcore.copulas.registry import advanced_names
from riskcore.model.integral import pair_var
from tests.conftest import garch_returns


@pytest.mark.parametrize("name", advanced_names(2))
def test_each_drives_the_portfolio_and_the_backtest(name):
    returns, spec = garch_returns(520, 2), rc.ModelSpec(copula=name)
    model = rc.fit(returns, spec)
    risk = model.simulate(2**14).risk([0.5, 0.5])
    assert risk.var == pytest.approx(pair_var(model, [0.5, 0.5]), abs=4 * risk.var_error)
    assert 1.5 < model.simulate(2**12, horizon=5).risk([0.5, 0.5]).var / risk.var < 3
    changed = returns.copy()
    changed.iloc[-5:] *= -2
    before, after = (
        rc.backtest(r, [0.5, 0.5], window=505, spec=spec, scenarios=1024).forecasts["es"] for r in (returns, changed)
    )
    assert (before == after).tolist() == [True] * 11 + [False] * 4
