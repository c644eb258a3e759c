"""Tables of returns in which some assets start late."""

import numpy as np
import pandas as pd

from riskcore.portfolio.checks import TableLike, check_returns


def check_history(returns: TableLike) -> pd.DataFrame:
    """As `check_returns`, but an asset may have NaN before its first return."""
    return check_returns(returns, late_starts=True)


def own_returns(column: pd.Series) -> pd.Series:
    """From the asset's first return on."""
    missing = int(np.isnan(column.to_numpy()).sum())
    return column.iloc[missing:] if missing else column
