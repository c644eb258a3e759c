import gzip
import io

import numpy as np
import pandas as pd
import pytest

import riskcore as rc
from tests.data.reading.files import LONG, PRICES, assert_prices, excel, old_excel, read, zipped

LAYOUTS = {
    "xlsx": lambda: excel(About=pd.DataFrame({"note": ["see next sheet"]}), Prices=PRICES),
    "xls": old_excel,
    "parquet": PRICES.to_parquet,
    "parquet with an offset": PRICES.tz_localize("Asia/Tokyo").to_parquet,
    "parquet with two header rows": pd.concat({"Close": PRICES, "Volume": PRICES * 7}, axis=1).to_parquet,
    "merged headings": lambda: excel(P=pd.concat({"Open": PRICES + 1, "Close": PRICES}, axis=1)),
    "gzip": lambda: gzip.compress(PRICES.to_csv().encode()),
    "zip of one file an asset": lambda: zipped(**{a: s.rename("Close").to_csv() for a, s in PRICES.items()}),
    "zip with a read-me": lambda: zipped(prices=PRICES.to_csv(), readme="Closing prices.\nAll rights reserved."),
    "two periods": lambda: [PRICES[:40].to_csv().encode(), PRICES[30:].to_csv().encode()],
    "text object": lambda: io.StringIO(PRICES.to_csv()),
    "long": lambda: LONG.to_csv().encode(),
    "long with unknown headings": lambda: LONG.to_csv(header=["x"], index_label=["t", "who"]).encode(),
    "long with other numbers": lambda: (
        LONG.rename("OBS_VALUE").to_frame().assign(DECIMALS=2, UNIT_MULT=0).to_csv().encode()
    ),
    "numbered headings": lambda: zipped(
        **{a: pd.DataFrame({"1. open": s + 1, "4. close": s}).to_csv() for a, s in PRICES.items()}
    ),
    "fund reports": lambda: zipped(
        **{
            a: pd.DataFrame({"NAV": s, "Shares Outstanding": 9 * s, "Total Net Assets": s * s}).to_csv()
            for a, s in PRICES.items()
        }
    ),
    "numbered rows": lambda: PRICES.reset_index().to_csv().encode(),
    "date last": lambda: PRICES.reset_index()[["A", "B", "Date"]].to_csv(index=False).encode(),
    "dates across": lambda: PRICES.T.to_csv().encode(),
    "spaces": lambda: PRICES.reset_index().to_string(index=False).encode(),
    "R row names": lambda: PRICES.to_csv(index_label=False, sep=" ").encode(),
    "fields after names": lambda: PRICES.add_suffix("_Close").join((PRICES + 1).add_suffix("_Open")).to_csv().encode(),
    "day numbers": lambda: PRICES.set_axis((PRICES.index - pd.Timestamp("1899-12-30")).days).to_csv().encode(),
    "unix time": lambda: PRICES.set_axis(PRICES.index.as_unit("ms").astype("int64")).to_csv().encode(),
    "year, month and day": lambda: (
        PRICES.assign(Year=PRICES.index.year, Month=PRICES.index.month, Day=PRICES.index.day)
        .to_csv(index=False)
        .encode()
    ),
    "repeated headings": lambda: (PRICES[:30].to_csv() + PRICES[29:].to_csv()).encode(),
    "later section": lambda: (PRICES.to_csv() + "\nVolumes\n" + (PRICES * 9).to_csv()).encode(),
    "units row": lambda: PRICES.to_csv().replace("\n", "\n,USD,EUR\n", 1).encode(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_same_prices(layout):
    assert_prices(rc.read_prices(LAYOUTS[layout]()))


def test_tables_side_by_side_keep_their_own_dates():
    parts = [PRICES["A"].reset_index(), PRICES["B"].iloc[::2].reset_index()]
    assert_prices(read(pd.concat(parts, axis=1).to_csv(index=False)), PRICES.assign(B=PRICES["B"].iloc[::2]))


@pytest.mark.parametrize(
    "text", [PRICES.to_csv(index=False), PRICES.reset_index(drop=True).to_csv(sep=";", decimal=",")]
)
def test_a_table_without_dates(text):
    data = read(text)
    np.testing.assert_array_equal(data.prices, PRICES)
    assert "oldest first" in data.notes[0]
