from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import riskcore as rc
from riskcore.copulas.dynamic import dcc, patton
from riskcore.copulas.dynamic.moving import leftover_dynamics, path_table
from riskcore.copulas.families.elliptical import equicorrelation
from riskcore.copulas.families.gaussian import Gaussian
from riskcore.copulas.families.student import Student
from riskcore.copulas.registry import MOVING
from tests.conftest import slow_cases

TRUTHS = {
    "dcc-gaussian": dcc.DCC(Gaussian(equicorrelation(0.4, 3)), 0.05, 0.92),
    "dcc-student": dcc.DCCStudent(Student(equicorrelation(0.4, 3), 6), 0.05, 0.92, 6),
    "patton-gaussian": patton.PattonGaussian(np.array([[0.05, 1.5, 0.5]]), np.array([0.4])),
    "patton-student": patton.PattonStudent(np.array([[0.05, 1.5, 0.3]]), np.array([0.4]), 6),
    "patton-gumbel": patton.PattonGumbel(np.array([[1.2, 0.12, -2.5]]), np.array([2.0])),
    "patton-survival-gumbel": patton.PattonSurvivalGumbel(np.array([[1.2, 0.12, -2.5]]), np.array([2.0])),
    "patton-sjc": patton.PattonSJC(np.array([[1.5, 1, -9], [0.5, 1, -7]]), np.array([0.5, 0.3])),
}
SLOW_TO_FIT = {"patton-gumbel", "patton-survival-gumbel", "patton-sjc"}


def moving_parameter(copula, u):
    return path_table(copula.pair_path(u), pd.RangeIndex(len(u)))["Correlation"]


@pytest.mark.parametrize("name", slow_cases(MOVING, lambda name: name in SLOW_TO_FIT))
def test_known_parameters_are_recovered(name):
    truth = TRUTHS[name]
    u = truth.series(4000, np.random.default_rng(0))
    fit = rc.fit_copula(u, name)
    assert -3 < fit.loglik - truth.logpdf(u).sum() < stats.chi2.ppf(0.999, len(truth.parameters)) / 2
    assert (moving_parameter(fit.copula, u) - moving_parameter(truth, u)).abs().mean() < 0.03
    if "dcc" in name:
        assert (fit.copula.a, fit.copula.b, 1 / fit.copula.nu) == pytest.approx((0.05, 0.92, 1 / truth.nu), abs=0.02)
    assert leftover_dynamics(fit.copula.pair_path(u), u[:, :2]).p_value > 0.01
    constant = rc.fit_copula(u, MOVING[name])
    assert fit.bic < constant.bic
    assert leftover_dynamics(constant.copula.pair(0, 1), u[:, :2]).rejected


@pytest.mark.parametrize("name", MOVING)
def test_contains_its_constant_case(name, dax_cac):
    constant, kind = rc.fit_copula(dax_cac, MOVING[name]), type(TRUTHS[name])
    still = kind(constant.copula, 0, 0.9, constant.copula.degrees) if "dcc" in name else kind.constant(dax_cac)
    np.testing.assert_allclose(still.logpdf(dax_cac), constant.copula.logpdf(dax_cac), atol=1e-8)
    assert rc.fit_copula(dax_cac, name).loglik >= constant.loglik


@pytest.mark.parametrize("name", MOVING)
def test_stepping_one_date_at_a_time_gives_the_same_likelihood(name):
    truth = TRUTHS[name]
    u = truth.series(40, np.random.default_rng(1))
    stepped = [copula.logpdf(row[None])[0] for copula, row in zip(truth.forecasts(u), u, strict=True)]
    np.testing.assert_allclose(stepped, truth.logpdf(u), atol=1e-8)
    assert truth.on_data(u[:-1]).current.logpdf(u[-1:])[0] == pytest.approx(stepped[-1])


def test_the_recursions_match_their_formulas(dax_cac):
    u, rho, q = dax_cac[:30], [0.4], equicorrelation(0.4)
    x = stats.norm.ppf(u)
    for t in range(1, 31):
        rho.append(np.tanh((0.05 + 1.5 * rho[-1] + 0.5 * x[max(t - 10, 0) : t].prod(axis=1).mean()) / 2))
        q = 0.03 * equicorrelation(0.4) + 0.05 * np.outer(x[t - 1], x[t - 1]) + 0.92 * q
    assert TRUTHS["patton-gaussian"].after(u).current.rho == pytest.approx(rho[-1])
    found = dcc.DCC(Gaussian(equicorrelation(0.4)), 0.05, 0.92).after(u)
    assert found.current.rho == pytest.approx(q[0, 1] / np.sqrt(q[0, 0] * q[1, 1]))


def test_many_assets_use_pairs_and_still_recover_the_dynamics():
    u = dcc.DCC(Gaussian(equicorrelation(0.4, 12)), 0.04, 0.93).series(2000, np.random.default_rng(0))
    fit = rc.fit_copula(u, "dcc-gaussian").copula
    assert (fit.a, fit.b) == pytest.approx((0.04, 0.93), abs=0.015)


def test_paths_drift_back_to_the_long_run():
    shaken = TRUTHS["dcc-student"].after(np.full((30, 3), 0.01))
    first, *_, last = islice(shaken.paths(4096, np.random.default_rng(0)), 200)
    assert stats.kendalltau(*first.T[:2]).statistic == pytest.approx(shaken.tau, abs=0.02)
    assert stats.kendalltau(*last.T[:2]).statistic == pytest.approx(shaken.target.tau, abs=0.04)
    assert stats.kstest(last[:, 2], "uniform").pvalue > 0.01
