"""Finding dividends that Yahoo's adjusted closes have taken in wrongly."""

import pandas as pd

from riskcore.data.yahoo.request import Request
from riskcore.text import count, listing, when

SMALLEST = 0.002  # an error under this share of the price is not worth a note
UNUSUAL = 6  # times the median daily move: about four standard deviations


def dividend_notes(ticker: str, bars: pd.DataFrame, request: Request) -> list[str]:
    if request.bar != "1d":
        days = [when(day) for day in bars.index[bars["Dividends"] > 0].tz_localize(None).normalize()]
        return [f"{ticker} went ex-dividend on {listing(days)}. That fall in price counts as a loss."] if days else []
    notes = []
    if repaired := int(bars["Repaired?"].sum()) if "Repaired?" in bars else 0:
        notes.append(f"yfinance repaired {count(repaired, 'price')} of {ticker}.")
    remedy = "Check it against another source." if request.repair else "Fetch again with repair, or check it."
    for fault, found in _faults(bars).items():
        if found.any():
            dates = listing(map(when, bars.index[found]))
            notes.append(f"The dividend adjustment of {ticker} looks wrong on {dates}: {fault}. {remedy}")
    return notes


def _faults(bars: pd.DataFrame) -> dict[str, pd.Series]:
    """Compares three shares of the previous close: the dividend, the adjustment made, and the fall in price."""
    before = bars["Close"].shift()
    paid = bars["Dividends"] / before
    with_gains = paid + bars.get("Capital Gains", 0) / before
    factor = bars["Adj Close"] / bars["Close"]
    adjusted = 1 - factor.shift() / factor
    fall = 1 - bars["Close"] / before
    unusual = max(UNUSUAL * fall.abs().median(), SMALLEST)
    slack = SMALLEST + 0.1 * paid
    payments = bars["Dividends"][paid > SMALLEST]
    repeats = (payments.diff() == 0) & (payments.index.to_series().diff() < pd.Timedelta(days=5))
    return {
        "it does not match the dividend paid": (adjusted < paid - slack) | (adjusted > with_gains + slack),
        "the price did not fall by nearly as much": (adjusted - fall > unusual)
        & (adjusted > unusual)
        & (fall < adjusted / 2),
        "the price fell by about 100 times the dividend": (fall > unusual) & (100 * paid / fall).between(0.75, 1.33),
        "the same dividend is counted twice": repeats.reindex(bars.index, fill_value=False),
    }
