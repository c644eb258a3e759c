from dataclasses import replace

import pytest

import riskcore as rc


def test_one_step_beats_two_steps(returns):
    spec = rc.ModelSpec(margin=rc.MarginSpec(kind="parametric"))
    two, one = (rc.fit(returns.iloc[:, :2], replace(spec, estimation=how)) for how in ("ifm", "full"))
    totals = [m.copula.loglik + sum(fit.loglik for fit in m.filters.values()) for m in (two, one)]
    assert totals[1] > totals[0] + 1
    with pytest.raises(rc.RiskcoreError, match="exactly two assets"):
        rc.fit(returns, replace(spec, estimation="full"))
