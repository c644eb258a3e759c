"""Each asset's returns as far back as it goes, on dates that line up with the others'."""

import pandas as pd

from riskcore.data.align import log_returns
from riskcore.errors import RiskcoreError


def whole_history(table: pd.DataFrame, kind: str, frequency: str | None, shared: pd.DataFrame) -> pd.DataFrame:
    """`shared` has the returns of all the assets. Each earlier era has those of the assets that had begun by then."""
    starts = pd.Series({asset: column.first_valid_index() for asset, column in table.items()})
    eras = [shared]
    for start in sorted(set(starts), reverse=True)[:-1]:
        later = eras[-1]
        # The later era's first return sets out from the last price before it that all of its assets have.
        before = table.loc[table.index < later.index[0], later.columns]
        if kind == "prices" and len(before.dropna()):
            before = before.loc[: before.dropna().index[-1]]
        try:
            era = log_returns(before[starts.index[starts < start]], kind, frequency)[0]
        except RiskcoreError:  # these assets share too few dates; older ones may still have an era
            continue
        if len(era):
            eras.append(era)
    return pd.concat(eras[::-1])[list(shared.columns)] if len(eras) > 1 else shared
