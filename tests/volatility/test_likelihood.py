import numpy as np
import pytest

import riskcore as rc
from riskcore.volatility.fitting import fit_filter
from riskcore.volatility.result import refilter
from riskcore.volatility.spec import VARIANCES


@pytest.mark.parametrize(
    "spec", [*(rc.FilterSpec(ar=1, variance=name) for name in VARIANCES), rc.FilterSpec(ar=1, ma=1)], ids=str
)
def test_refiltering_at_the_same_parameters_changes_nothing(returns, spec):
    fit = fit_filter(returns["WTI oil"], spec)
    again = refilter(fit, fit.parameters)
    np.testing.assert_allclose(again.volatility, fit.volatility)
    assert (again.loglik, again.next_mean) == pytest.approx((fit.loglik, fit.next_mean))
