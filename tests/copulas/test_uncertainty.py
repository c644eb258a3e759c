import numpy as np
import pytest

import riskcore as rc
from riskcore.copulas.fitting import pseudo_observations
from riskcore.copulas.uncertainty import godambe_errors
from tests.copulas.members import random_draws


@pytest.mark.parametrize(("name", "method"), [("clayton", "likelihood"), ("gumbel", "tau")])
def test_godambe_errors_match_the_spread_of_estimates_from_ranks(name, method):
    samples = [pseudo_observations(random_draws(name, 500, seed)) for seed in range(200)]
    fits = [rc.fit_copula(u, name, method=method) for u in samples]
    stated = np.mean([godambe_errors(fit, u)["theta"] for fit, u in zip(fits[:20], samples, strict=False)])
    assert stated == pytest.approx(np.std([fit.parameters["theta"] for fit in fits]), rel=0.12)
