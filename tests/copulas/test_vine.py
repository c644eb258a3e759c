import pickle

import numpy as np
import pytest

import riskcore as rc
from riskcore.copulas import vine
from riskcore.numerics import sobol_points
from tests.copulas.members import member


def test_a_vine_finds_each_pairs_family_and_repeats_on_any_number_of_threads(monkeypatch):
    p = np.random.default_rng(0).random((1500, 3))
    links = member("clayton"), member("gumbel-90")
    u = np.column_stack(
        [links[0].conditional_inverse(p[:, 1], p[:, 0]), p[:, 1], links[1].conditional_inverse(p[:, 1], p[:, 2])]
    )
    fit = rc.fit_copula(u, "vine")
    found = fit.copula
    assert [found.pair(1, other).label for other in (0, 2)] == ["Clayton", "Gumbel 90°"]
    assert fit.loglik == pytest.approx(sum(found.pair(1, j).logpdf(u[:, [1, j]]).sum() for j in (0, 2)), rel=1e-6)
    given = found.sample_given(0, 0.01, sobol_points(4096, 3, np.random.default_rng(0)))
    assert (given[:, 1] < 0.02).mean() == pytest.approx(
        found.pair(0, 1).conditional(np.array([0.01]), np.array([0.02]))[0], abs=0.01
    )
    draws = found.draw(512)
    monkeypatch.setattr(vine, "THREADS", 1)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(rc.fit_copula(u, "vine").copula)).draw(512), draws)
