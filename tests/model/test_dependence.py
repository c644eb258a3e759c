from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskcore as rc
from riskcore.model import dependence
from tests.conftest import NORMAL
from tests.copulas.members import member, random_draws


@pytest.mark.parametrize("estimation", ["ifm", "ranks", "full"])
def test_errors_match_the_closed_form_for_a_normal_pair(estimation):
    """(1 − ρ²)/√n. Ignoring the first step would give 0.78 of that here."""
    returns = pd.DataFrame(0.01 * stats.norm.ppf(member("gaussian", 0.59).draw(4096)))
    model = rc.fit(returns.sample(frac=1, random_state=0), replace(NORMAL, estimation=estimation))
    exact = (1 - model.copula.parameters["rho"] ** 2) / 64
    assert dependence.sandwich_errors(model)["rho"] == pytest.approx(exact, rel=0.04)
    if estimation == "ifm":
        assert dependence.jackknife_errors(model, workers=1)["rho"] == pytest.approx(exact, rel=0.3)


def test_periods_recover_their_own_dependence():
    u = np.vstack([random_draws("gaussian", 2000, 0, 0.1), random_draws("gaussian", 2000, 1, 0.7)])
    model = rc.fit(pd.DataFrame(0.01 * stats.norm.ppf(u), columns=["A", "B"]), NORMAL)
    table = dependence.compare_periods(model, {"calm": (0, 1999), "crisis": (2000, 3999)}, {"A": 0.5, "B": 0.5}, 0.99)
    np.testing.assert_allclose(table["Tau"], [0.1, 0.7], atol=0.03)
    expected = 2.326 * np.sqrt((1 + np.sin(np.pi / 2 * np.array([0.1, 0.7]))) / 2)
    np.testing.assert_allclose(table[["VaR (%)", "VaR by the integral (%)"]].T, [expected] * 2, rtol=0.04)
