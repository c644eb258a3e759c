"""GEV and GPD fits against SciPy's, and six copula families against pyvinecopulib's."""

import numpy as np
import pyvinecopulib as pv
from scipy import stats

import riskcore as rc
from benchmarks._measure import ratio, seconds

FAMILIES = ("gaussian", "student", "clayton", "gumbel", "frank", "bb7")


def main() -> None:
    maxima = stats.genextreme.rvs(-0.2, size=240, random_state=0)
    excesses = stats.genpareto.rvs(0.2, size=500, random_state=0)
    ratio("GEV", *seconds(lambda: rc.fit_gev(maxima), lambda: stats.genextreme.fit(maxima)), 1)
    ratio("GPD", *seconds(lambda: rc.fit_gpd(excesses, 0), lambda: stats.genpareto.fit(excesses, floc=0)), 1)
    u = np.asfortranarray(rc.load_sample().returns.iloc[-2500:, :2].rank() / 2501)
    controls = [
        pv.FitControlsBicop(family_set=[getattr(pv.families, name)], allow_rotations=False, preselect_families=False)
        for name in FAMILIES
    ]
    ours, theirs = seconds(
        lambda: [rc.fit_copula(u, name) for name in FAMILIES], lambda: [pv.Bicop.from_data(u, c) for c in controls]
    )
    ratio("copulas", ours, theirs, 1)
