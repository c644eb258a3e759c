import json
import sys

import numpy as np
import pandas as pd
import pytest

import riskcore as rc
from riskcore.cli import main


def test_without_its_library_only_the_vine_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvinecopulib", None)
    u = np.random.default_rng(0).uniform(size=(200, 3))
    assert rc.fit_copula(u, "gaussian").family == "gaussian"
    with pytest.raises(rc.RiskcoreError, match="needs pyvinecopulib"):
        rc.fit_copula(u, "vine")


def test_the_command_line_expands_patterns_and_takes_names_with_equals(tmp_path, capsys):
    rng, dates = np.random.default_rng(0), pd.bdate_range("2023-01-02", periods=400, name="Date")
    prices = pd.DataFrame(np.exp(rng.normal(0, 0.01, (400, 3)).cumsum(0)), dates, ["GC=F", "B", "C"])
    prices[["GC=F"]].assign(rv=1e-4 * rng.lognormal(0, 0.4, 400)).to_csv(tmp_path / "a.csv")
    prices[["B", "C"]].to_csv(tmp_path / "b.csv")
    assert main(["report", str(tmp_path / "*.csv"), "--realized", "GC=F=rv", "--scenarios", "1024", "--json"]) == 0
    assert list(json.loads(capsys.readouterr().out)["weights"]) == ["GC=F", "B", "C"]
    assert main(["report", str(tmp_path / "*.xlsx")]) == 1
    assert "No file matches" in capsys.readouterr().err
