"""Tell yields from prices, and turn a yield into the value of a holding of bonds."""

import re

import numpy as np
import pandas as pd

from riskcore.data.calendar import PERIODS_A_YEAR
from riskcore.errors import RiskcoreError
from riskcore.numerics import Array
from riskcore.text import when

USUAL_MATURITY, LONGEST_MATURITY = 10.0, 100.0  # years
HIGHEST_USUAL_YIELD = 50  # percent; a holding of bonds starts at 100, so it is not taken for a yield again
YAHOO_MATURITIES = {"^irx": 0.25, "^fvx": 5.0, "^tnx": 10.0, "^tyx": 30.0}
_YEARS_IN = {"y": 1, "j": 1, "a": 1, "m": 1 / 12, "w": 1 / 52}
_TENOR = r"(\d+(?:[.,]\d+)?)[ -]?(y|yrs?|years?|jahre?|ans|m|mo|mths?|months?|w|wks?|weeks?)(?![a-z])"
_OVERNIGHT = r"\b(sofr|sonia|eonia|estr|effr|dff|fed ?funds|federal funds|overnight)\b"
_FRED = r"\b(?:dgs|gs|dfii|dtb|tb)(\d+)(mo|ms|wk|yr)?\b"
_IN_PERCENT = rf"%|percent|\^(irx|fvx|tnx|tyx)\b|{_FRED}"
_YIELD = (
    rf"yield|\b(yld|ytm|rendement|tasso|zins\w*|libor|euribor|t-?bills?)\b|利回り|收益率|{_OVERNIGHT}|{_FRED}"
    r"|\b(interest|policy|bank|swap|deposit|mortgage|bill|treasury|repo|cash|free) rates?\b|\^(irx|fvx|tnx|tyx)\b"
)
_TRADED = r"\b(etf|fund|trust|price|nav|futures?|inc|corp|plc|shares?)\b|high[ -]yield(?!.*(yield|%))"


def _words(name: str) -> str:
    return str(name).lower().replace("_", " ").strip()


def is_yield(name: str, values: pd.Series) -> bool:
    """Whether the heading names a yield or an interest rate, and the values are of that size."""
    words = _words(name)
    if words == "3m" or re.search(_TRADED, words):  # 3M is a company
        return False
    by_tenor = re.fullmatch(rf"([a-z]{{2,3}} ?)?{_TENOR}(=rr)?", words) or (
        re.search(_TENOR, words) and re.search(r"%|\b(rate|treasury|bund|gilt|jgb)\b", words)
    )
    return bool(by_tenor or re.search(_YIELD, words)) and values.abs().median() < HIGHEST_USUAL_YIELD


def maturity_of(name: str) -> float | None:
    """In years, if the heading gives it."""
    words = _words(name)
    years = None
    if found := re.search(r"\^[a-z]{3}\b", words):
        years = YAHOO_MATURITIES.get(found[0])
    elif found := re.search(_FRED, words):
        unit = found[2] or ("m" if "tb" in found[0] else "y")
        years = int(found[1]) * _YEARS_IN[unit[0]]
    elif found := re.search(_TENOR, words):
        years = float(found[1].replace(",", ".")) * _YEARS_IN[found[2][0]]
    elif re.search(_OVERNIGHT, words):
        years = 1 / 365
    return years if years and years <= LONGEST_MATURITY else None


def in_decimals(name: str, values: pd.Series) -> bool:
    """A yield near zero in percent is as small as one in decimals, but moves in larger steps."""
    if re.search(_IN_PERCENT, _words(name)):
        return False
    steps = values.diff().abs()
    return bool(values.abs().max() < 0.25 and steps[steps > 0].median() < 0.004)


def par_bond_growth(bought: Array, sold: Array, held: Array, maturity: float) -> Array:
    """What 1 becomes in a bond bought at par at one yield, and sold `held` years later at another.

    Yields are decimals, and coupons are paid and reinvested twice a year.
    """
    growth = np.log1p(sold / 2)
    annuity = np.divide(-np.expm1(-2 * maturity * growth), sold, out=np.full(len(sold), maturity), where=sold != 0)
    return (1 + (bought - sold) * annuity) * np.exp(2 * held * growth)


def bond_values(yields: pd.Series, maturity: float) -> pd.Series:
    """The value, from 100, of a holding that moves into a new par bond on each date. Yields are decimals."""
    if isinstance(yields.index, pd.DatetimeIndex):
        held = np.diff(yields.index.to_numpy()) / np.timedelta64(1, "D") / 365.25
    else:
        held = np.diff(yields.index.to_numpy()) / PERIODS_A_YEAR["day"]
    rates = yields.to_numpy()
    with np.errstate(all="ignore"):
        growth = par_bond_growth(rates[:-1], rates[1:], held, float(maturity))
    if (wrong := np.flatnonzero(~(np.isfinite(growth) & (growth > 0)))).size:
        at = wrong[0] + 1
        raise RiskcoreError(
            f"{yields.name} has a yield of {rates[at]:.0%} at {when(yields.index[at])}, which gives a bond no price. "
            "Check the value, and whether the yields are in percent."
        )
    return pd.Series(100 * np.cumprod(np.r_[1, growth])[: len(yields)], yields.index)
