import numpy as np
import pytest
from scipy import stats

import riskcore as rc
from riskcore.copulas.base import stack
from tests.copulas.members import POINTS


@pytest.mark.parametrize(
    ("name", "parameters", "loglik"),
    [
        ("gaussian", [0.7214], 678.61),
        ("student", [0.7227, 6.44], 705.15),
        ("clayton", [1.5246], 592.23),
        ("gumbel", [1.9372], 625.54),
        ("survival-gumbel", [2.0021], 687.04),
        ("frank", [5.9715], 617.43),
        ("bb1", [0.6538, 1.5272], 707.42),
        ("bb7", [1.6928, 1.2271], 696.71),
    ],
)
def test_dax_and_cac(dax_cac, name, parameters, loglik):
    fit = rc.fit_copula(dax_cac, name)
    assert list(fit.parameters.values()) == pytest.approx(parameters, rel=2e-4)
    assert fit.loglik == pytest.approx(loglik, abs=0.006)
    assert fit.bic - fit.aic == pytest.approx(len(parameters) * (np.log(1859) - 2))


def test_a_plain_name_is_never_rotated_and_says_why_it_fails(dax_cac):
    u = stack(1 - dax_cac[:, 0], dax_cac[:, 1])
    fit = rc.fit_copula(u, "clayton")
    assert abs(fit.loglik) < 1
    assert "cannot describe negative dependence" in fit.notes[-1]
    assert rc.fit_copula(u, "clayton-90").loglik == pytest.approx(592.23, abs=0.01)
    assert rc.fit_copula(u, "frank").parameters["theta"] == pytest.approx(-5.9715, abs=1e-3)


@pytest.mark.parametrize(
    ("u", "name", "words"),
    [
        (POINTS, "normal", "no copula called"),
        (POINTS, "frank-90", "nothing new"),
        (POINTS, "joe+joe", "different parts"),
        (POINTS[:, [0, 1, 1]], "bb7", "two assets only"),
        (POINTS - 0.5, "joe", "between 0 and 1"),
        (POINTS[:5], "joe", "at least 10"),
    ],
)
def test_bad_input(u, name, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        rc.fit_copula(u, name)


@pytest.mark.parametrize("name", ["gaussian", "student", "clayton", "survival-gumbel", "frank", "joe"])
def test_inverting_tau_matches_the_samples_tau(dax_cac, name):
    assert rc.fit_copula(dax_cac, name, method="tau").copula.tau == pytest.approx(
        stats.kendalltau(*dax_cac.T).statistic
    )
