"""Reading a clean file of 5,000 rows by 100 assets, against pandas.read_csv; then ten times the rows."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import riskcore as rc
from benchmarks._measure import peak_megabytes, ratio, seconds


def main() -> None:
    moves = np.random.default_rng(0).normal(0, 0.004, (50_000, 100))
    prices = pd.DataFrame(100 * np.exp(moves.cumsum(axis=0)), pd.bdate_range("1830-01-01", periods=50_000, name="Date"))
    prices = prices.add_prefix("A").round(4)
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder) / "small.csv", Path(folder) / "large.csv"
        prices.iloc[-5000:].to_csv(small)
        prices.to_csv(large)
        ours, peer, tenfold = seconds(
            lambda: rc.read_prices(small).returns, lambda: pd.read_csv(small), lambda: rc.read_prices(large).returns
        )
        ratio("time", ours, peer, 5)
        ratio("time, ten times the rows", tenfold, ours, 12)
        memory = [
            peak_megabytes("import riskcore", f"riskcore.read_prices({str(path)!r}).returns") for path in (large, small)
        ]
        ratio("memory, ten times the rows", *memory, 12, "MB")
