"""GEV and GPD fits against SciPy's, and the fits and draws of six copula families against pyvinecopulib's."""

from itertools import combinations

import numpy as np
import pyvinecopulib as pv
from scipy import stats

import riskcore as rc
from benchmarks._measure import ratio, seconds
from benchmarks._portfolios import stock_eras
from riskcore.copulas.fitting import CopulaFit, pseudo_observations
from riskcore.numerics import Array, _student_quantile_table

FAMILIES = ("gaussian", "student", "clayton", "gumbel", "frank", "bb7")
DRAWS = 20_000


def our_fits(u: Array) -> list[CopulaFit]:
    _student_quantile_table.cache_clear()  # a repeat must not profit from the run before
    return [rc.fit_copula(u, name) for name in FAMILIES]


def peer_fits(u: Array) -> list[pv.Bicop]:
    fits = []
    for name in FAMILIES:
        controls = pv.FitControlsBicop(
            family_set=[getattr(pv.families, name)], allow_rotations=False, preselect_families=False
        )
        fits.append(pv.Bicop.from_data(u, controls))
    return fits


def shortfall(u: Array) -> float:
    """How far the peer's parameters raise a log-likelihood above ours, at most. One density scores both."""
    gaps = []
    for ours, theirs in zip(our_fits(u), peer_fits(u), strict=True):
        if theirs.family == pv.families.indep:  # it gives up on a family that cannot follow the sign of tau
            continue
        values = dict(zip(ours.parameters, theirs.parameters.ravel(), strict=True))
        gaps.append(ours.copula.with_parameters(values).logpdf(u).sum() - ours.loglik)
    return max(gaps)


def compare_fits(what: str, samples: list[Array]) -> None:
    pairs = [np.asfortranarray(pseudo_observations(x)) for x in samples]
    ours, theirs = seconds(
        lambda: [fit.loglik for u in pairs for fit in our_fits(u)], lambda: [peer_fits(u) for u in pairs]
    )
    ratio(f"copula fits, {what}", ours, theirs, 0.25)
    gap = max(shortfall(u) for u in pairs)
    print(f"    log-likelihood below the peer's: {gap:.1g} (at most 0.001: {'met' if gap <= 0.001 else 'MISSED'})")


def compare_draws(what: str, sample: Array) -> None:
    u, rng = np.asfortranarray(pseudo_observations(sample)), np.random.default_rng(0)
    fits, peers = our_fits(u), peer_fits(u)
    ours, theirs = seconds(
        lambda: [fit.copula.series(DRAWS, rng) for fit in fits], lambda: [peer.sample(DRAWS) for peer in peers]
    )
    ratio(f"copula draws, {what}", ours, theirs, 0.5)


def main() -> None:
    maxima = stats.genextreme.rvs(-0.2, size=240, random_state=0)
    excesses = stats.genpareto.rvs(0.2, size=500, random_state=0)
    ratio("GEV", *seconds(lambda: rc.fit_gev(maxima), lambda: stats.genextreme.fit(maxima)), 0.2)
    ratio("GPD", *seconds(lambda: rc.fit_gpd(excesses, 0), lambda: stats.genpareto.fit(excesses, floc=0)), 0.2)

    returns = rc.load_sample().returns.to_numpy()
    every_pair = [returns[-1000:, list(pair)] for pair in combinations(range(returns.shape[1]), 2)]
    normal = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.4], [0.4, 1]], 2000)
    compare_fits("the first pair, 2,500 days", [returns[-2500:, :2]])
    compare_fits("every pair, 1,000 days", every_pair)
    compare_fits("2,000 normal draws", [normal])
    compare_fits("every pair, 250 days", [pair[-250:] for pair in every_pair])
    stocks = stock_eras()[-1].to_numpy()
    for days in (1000, 250):
        compare_fits(f"ten pairs of stocks, {days:,} days", np.hsplit(stocks[-days:], 10))
    compare_draws("the first pair", returns[-2500:, :2])
    compare_draws("the normal draws", normal)
