import numpy as np
import pytest

from riskcore.copulas.base import share_below
from riskcore.copulas.families.sjc import SJC
from tests.copulas.members import POINTS


@pytest.mark.parametrize("tails", [(0.6, 0.2), (1e-6, 0.99)])
def test_the_fast_sjc_sampler_matches_the_cdf(tails):
    draws = SJC(*(np.full(100_000, tail) for tail in tails)).random(np.random.default_rng(0))
    np.testing.assert_allclose(share_below(draws, POINTS), SJC(*tails).cdf(POINTS), atol=0.005)
