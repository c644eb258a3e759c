import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from riskcore.copulas.families.student_pair import HIGH, LOW, scores_by_inverse
from riskcore.copulas.search import walk_to_peak
from tests.copulas.families.test_families import CORNERS
from tests.copulas.members import POINTS


@given(st.floats(LOW, HIGH))
def test_the_series_gives_the_t_quantiles(inverse):
    corners = np.minimum(CORNERS, 1 - 1e-10)  # 1 − 1e-12 rounds to just beyond the end of the tables
    for u, tolerance in ((POINTS, 1e-7), (corners, 1e-6)):
        np.testing.assert_allclose(scores_by_inverse(u)(inverse), stats.t.ppf(u, 1 / inverse), tolerance, 1e-8)


@given(st.floats(-9, 9), st.floats(-5, 5))
def test_a_walk_ends_on_the_peak_or_the_bound_before_it(peak, start):
    assert walk_to_peak(lambda x: np.tanh(peak - x), start, -5, 5) == pytest.approx(np.clip(peak, -5, 5), abs=1e-7)
