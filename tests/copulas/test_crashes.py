import numpy as np
import pytest

from riskcore.copulas.crashes import joint_crashes
from riskcore.copulas.dynamic.dcc import DCC
from riskcore.copulas.families.clayton import Clayton
from riskcore.copulas.families.elliptical import equicorrelation
from riskcore.copulas.families.gaussian import Gaussian
from riskcore.copulas.fitting import fit_copula


def test_the_expected_share_matches_claytons_formula():
    copula = Clayton.like(0.5, 3)
    found = joint_crashes(copula, copula.series(2000, np.random.default_rng(0)))
    assert found.expected == pytest.approx((2 * 0.05**-2 - 1) ** -0.5 / 0.05, rel=0.02)
    assert found.p_value > 0.05


def test_too_many_and_too_few_are_both_caught():
    u = Clayton.like(1 / 3, 3).series(1500, np.random.default_rng(0))
    gaussian = fit_copula(u, "gaussian").copula
    more, fewer = joint_crashes(gaussian, u), joint_crashes(gaussian, 1 - u)
    assert more.observed > more.expected and more.p_value < 0.001
    assert fewer.observed < fewer.expected and fewer.p_value < 0.001


def test_a_moving_copula_is_judged_on_every_date_not_on_the_last():
    rng = np.random.default_rng(0)
    u = np.vstack([Gaussian(equicorrelation(rho)).series(1000, rng) for rho in (0.9, 0.0)])
    copula = DCC(Gaussian(equicorrelation(0.45)), 0.03, 0.969).after(u)
    corner = np.array([[0.05, 0.05]])
    by_date = [Gaussian(equicorrelation(rho)).cdf(corner)[0] for rho in copula.pair_path(u).rho[::5]]
    assert joint_crashes(copula, u).expected == pytest.approx(np.mean(by_date) / 0.05, rel=0.05)
    assert joint_crashes(copula.current, u).p_value < 1e-6


def test_each_pair_counts_on_the_dates_it_shares():
    copula = Gaussian(np.array([[1, 0, 0], [0, 1, 0.9], [0, 0.9, 1]]))
    u = copula.series(4000, np.random.default_rng(0))
    u[:3000, 2] = np.nan
    close = copula.pair(1, 2).cdf(np.array([[0.05, 0.05]]))[0] / 0.05
    found = joint_crashes(copula, u)
    assert found.expected == pytest.approx((5000 * 0.05 + 1000 * close) / 6000, rel=0.1)
    assert found.p_value > 0.05
    assert joint_crashes(copula, u, [1, 2]).expected == pytest.approx(close, rel=0.15)
