import numpy as np
import pytest
from scipy import stats

import riskcore as rc
from riskcore.tails.likelihood import draw_gpd


@pytest.mark.parametrize(("shape", "size"), [(0.3, 12), (-0.3, 50), (0.1, 400)])
def test_draws_have_the_moments_of_scipys_likelihood(shape, size):
    rng = np.random.default_rng(0)
    fit = rc.fit_gpd(stats.genpareto.rvs(shape, size=size, random_state=rng), 0, min_shape=-0.5)
    shapes, log_scales = np.meshgrid(np.linspace(-0.495, 0.495, 100), np.linspace(-2, 2, 120))
    loglik = sum(stats.genpareto.logpdf(y, shapes, 0, np.exp(log_scales)) for y in fit.excesses)
    weights = np.exp(loglik - loglik.max())
    draws = [draw_gpd(fit, (-0.5, 0.5), rng) for _ in range(300)]
    for grid, drawn in ((shapes, [d.shape for d in draws]), (log_scales, np.log([d.scale for d in draws]))):
        mean = np.average(grid, weights=weights)
        spread = np.sqrt(np.average((grid - mean) ** 2, weights=weights))
        assert (np.mean(drawn), np.std(drawn)) == pytest.approx((mean, spread), abs=0.2 * spread)
