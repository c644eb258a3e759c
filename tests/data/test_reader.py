import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import riskcore as rc
from riskcore.errors import AmbiguousFileError
from tests.conftest import garch_returns
from tests.data.reading.files import LONG, PRICES, assert_prices, read

FILES = Path(__file__).parent / "price-files"


@pytest.mark.parametrize(("name", "expected"), json.loads((FILES / "expected.json").read_text("utf-8")).items())
def test_exports(name, expected):
    data = rc.read_prices(FILES / name)
    table = data.prices if expected["kind"] == "prices" else np.expm1(data.returns)
    assert (data.prices is None) == (expected["kind"] == "returns")
    assert table.shape == (expected["rows"], expected["assets"])
    assert list(table.index[[0, -1]]) == [pd.Timestamp(expected[key]) for key in ("first_date", "last_date")]
    assert table.columns[0] == expected.get("name", table.columns[0])
    first = table.iloc[:, 0].dropna()
    assert (first.iloc[0], first.iloc[-1]) == pytest.approx((expected["first_value"], expected["last_value"]))


DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%Y%m%d", "%d%m%Y", "%b %d, %Y", "%d-%b-%y", "%A, %d %B %Y"]
DATES += [
    "%Y-%m-%dT23:30:00-08:00",
    "%m/%d/%Y 4:00:00 PM",
    "%Y年%m月%d日",
    "%d%b%Y",
    "%a %b %d 00:00:00 CET %Y",
    "%y/%m/%d",
]
NUMBERS = [
    "{:.2f}".format,
    "${:,.2f}".format,
    "{:.6e}".format,
    lambda x: f"{x:.2f}".replace(".", ","),
    lambda x: f"{x:,.2f} €".translate(str.maketrans(",.", ".,")),
    lambda x: f"{x:,.2f}".translate(str.maketrans(",.", " ,")),
    lambda x: f"CHF {x:,.2f}".replace(",", "'"),
]


@pytest.mark.parametrize("dates", DATES)
@given(
    st.sampled_from(NUMBERS),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8-sig", "utf-16", "utf-16-le"]),
    st.booleans(),
)
def test_any_spelling_gives_the_same_prices(dates, numbers, separator, encoding, newest_first):
    table = PRICES.map(numbers).set_axis(PRICES.index.strftime(dates)).iloc[:: -1 if newest_first else 1]
    text = "Closing prices\n\n" + table.to_csv(sep=separator, lineterminator="\r\n") + "\nSource: invented\n"
    assert_prices(rc.read_prices(text.encode(encoding)))


BARS = pd.DataFrame({"w": PRICES["A"].shift(1).bfill(), "z": PRICES["A"]})
BARS = BARS.assign(x=BARS.max(axis=1) + 1, y=BARS.min(axis=1) - 1)[list("wxyz")]


@pytest.mark.parametrize(
    ("text", "option", "answer", "last"),
    [
        ("Date,A\n01/02/2024,1\n02/02/2024,2\n05/02/2024,3\n", "dayfirst", True, 3),
        ("Date;A\n2024-01-02;1,234\n2024-01-03;1,240\n2024-01-04;1,250\n", "decimal", ",", 1.25),
        ("Date,A\n2024-01-02,5\n2024-01-03,closed\n2024-01-04,6\n", "missing", ("closed",), 6),
        ("Date,Open,High,Low\n2024-01-02,5,6,4\n2024-01-03,7,8,6\n", "columns", ("Open",), 7),
        ((PRICES["A"] / 1000).rename("Total Return").to_csv(), "kind", "prices", PRICES["A"].iloc[-1] / 1000),
        (BARS.to_csv(index=False), "columns", ("z",), PRICES["A"].iloc[-1]),
        (PRICES.assign(B=PRICES["A"].pct_change()).to_csv(), "columns", ("A",), PRICES["A"].iloc[-1]),
    ],
    ids=range(7),
)
def test_an_ambiguous_file_asks_and_takes_the_answer(text, option, answer, last):
    with pytest.raises(AmbiguousFileError) as caught:
        read(text)
    assert caught.value.option == option
    assert answer in caught.value.choices.values()
    assert read(text, **{option: answer}).prices.iloc[-1].tolist() == [last]


def test_duplicate_dates_are_reported():
    data = read(PRICES.to_csv() + "2023-12-29,7,\n")
    assert data.prices.iloc[-1].tolist() == [7, PRICES["B"].iloc[-1]]
    assert "A on 2023-12-29" in data.notes[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (b"<!DOCTYPE html><html>", "web page"),
        (b"PK\x03\x04broken", "damaged"),
        (b"PAR1broken", "damaged"),
        (b"\xd0\xcf\x11\xe0broken", "damaged"),
        (PRICES.to_csv().replace("2023-11-15", "2023-11-31").encode(), "'2023-11-31' is not a real date"),
        (PRICES.to_csv().replace("2023-11-15", "soon").encode(), "'soon' is not a date"),
        (PRICES.to_csv().replace("2023-11-15,", "2023-11-15,1,").encode(), "4 cells where the table has 3"),
        (PRICES.to_csv().replace("2023-11-15,", "2023-11-15,about ").encode(), "A has 'about .* at 2023-11-15"),
        (PRICES.to_csv().replace("2023-11-15,", '2023-11-15,"').encode(), "never closed"),
        (PRICES.to_csv(date_format="W%V/%u").encode(), "not a date in a known spelling"),
        (LONG.droplevel(1).to_csv().encode(), "different values on the same date"),
        ([PRICES.to_csv().encode(), garch_returns().to_csv().encode()], "holds returns"),
        ("no such file.csv", "Cannot open"),
        (3, "Cannot read"),
    ],
    ids=range(16),
)
def test_bad_files(content, words):
    with pytest.raises(rc.RiskcoreError, match=words):
        rc.read_prices(content)


@pytest.mark.parametrize(
    "name", ["refinitiv.csv", "yfinance_multi.csv", "nairobi_long.csv", "french_daily.csv", "jse.xlsx"]
)
@given(st.integers(0, 10**6), st.integers(0, 400), st.binary(max_size=4))
def test_damage_never_crashes(name, at, length, insert):
    content = (FILES / name).read_bytes()
    at %= len(content)
    try:
        assert len(rc.read_prices(content[:at] + insert + content[at + length :]).table)
    except rc.RiskcoreError as error:
        assert str(error).endswith(".")
