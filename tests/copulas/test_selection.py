import numpy as np
import pandas as pd
import pytest

from riskcore.copulas import selection
from tests.copulas.members import member, random_draws


def test_the_ranking_picks_the_reference_winner(dax_cac):
    ranking = selection.rank_families(dax_cac, selection.candidates(dax_cac, mixtures=False))
    assert ranking.best.family == "survival-bb1"
    assert ranking.table.loc["BB1", "Log-likelihood"] == pytest.approx(707.42, abs=0.01)
    assert "crashes coincide more than booms" in ranking.explanation


def test_all_pairs_find_each_family():
    a = random_draws("clayton", 1500, 0)
    third = member("gumbel-90").conditional_inverse(a[:, 0], np.random.default_rng(1).random(1500))
    pairs = selection.all_pairs(pd.DataFrame({"A": a[:, 0], "B": a[:, 1], "C": third}))
    assert selection.as_matrix(pairs, "Copula", list("ABC"))["A"].tolist()[1:] == ["Clayton", "Gumbel 90°"]
