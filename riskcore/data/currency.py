"""Prices in one currency, so that the risk of the exchange rates is part of the figures."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from riskcore.data.prices import Conversion, PriceData
from riskcore.data.rates import exchange_rate
from riskcore.data.yahoo import MINOR_UNITS
from riskcore.errors import RiskcoreError
from riskcore.text import listing, when

RATE_LASTS = pd.Timedelta(days=5)  # over a weekend or a holiday


def cash_asset(currency: str) -> str:
    """The name of a foreign currency held as cash."""
    return f"Cash in {currency}"


def whole_unit(currency: str) -> str:
    """GBP for pence."""
    return MINOR_UNITS.get(currency, currency)


def check_currency(currency: str) -> str:
    if not re.fullmatch("[A-Za-z]{3}", currency):
        raise RiskcoreError(f"'{currency}' is not a currency. Use a three-letter code such as EUR.")
    return currency.upper()


def local_prices(data: PriceData) -> PriceData:
    """Before any conversion, with the present selection."""
    if data.conversion is None:
        return data
    local = data.conversion.local
    assets = tuple(asset for asset in data.selection.assets if asset in local.table)
    repairs = tuple(repair for repair in data.selection.repairs if not repair.asset or repair.asset in local.table)
    return replace(local, selection=replace(data.selection, assets=assets, repairs=repairs))


def in_currency(
    data: PriceData,
    base: str,
    *,
    quoted: Mapping[str, str] | None = None,
    cash: Iterable[str] = (),
    fetch: bool = False,
) -> PriceData:
    """Every price in `base`, and an asset for each currency in `cash`.

    `quoted` gives the currency of assets whose source does not; any others count as in `base` already.
    """
    base, local, earlier = check_currency(base), local_prices(data), data.conversion
    known = {**(earlier.units if earlier else {}), **(quoted or {})}
    known |= {asset: unit for asset, unit in local.currencies.items() if len(unit) == 3}
    units, cash = {asset: known.get(asset, base) for asset in local.table}, tuple(sorted(set(cash) - {base}))
    if earlier and (earlier.base, earlier.units, earlier.cash) == (base, units, cash) and not fetch:
        return data
    if set(units.values()) == {base} and not cash:
        return local
    if not isinstance(local.table.index, pd.DatetimeIndex):
        raise RiskcoreError("These data have no dates, so they cannot be converted. Add dates, or use one currency.")

    rates, sources = {}, {}
    for unit in sorted({*map(whole_unit, units.values()), *cash} - {base}):
        if earlier and earlier.base == base and unit in earlier.rates and not fetch:
            rates[unit], sources[unit] = earlier.rates[unit].dropna(), earlier.sources[unit]
        else:
            rates[unit], sources[unit] = exchange_rate(local, unit, base, fetch)
    return converted(Conversion(local, base, units, cash, pd.DataFrame(rates), sources))


def converted(conversion: Conversion) -> PriceData:
    local, base = conversion.local, conversion.base
    table, quotes, notes = local.table.copy(), {}, []
    rates = {base: pd.Series(1.0, table.index)}
    for unit, known in conversion.rates.items():
        on_days = known.dropna().reindex(table.index.normalize(), method="ffill", tolerance=RATE_LASTS)
        rates[unit] = on_days.set_axis(table.index)
        notes.append(_note(unit, conversion, rates[unit]))
    for asset, unit in conversion.units.items():
        own, rate = local.table[asset].dropna(), rates[whole_unit(unit)]
        table[asset] = _at_rates(own, rate[own.index], local.kind)
        if local.kind == "prices":
            table[asset] /= 100 if unit in MINOR_UNITS else 1
            if asset in local.quotes and (last := table[asset].last_valid_index()) is not None:
                quotes[asset] = float(local.quotes[asset] * own[last] / own.iloc[-1] * rate[last])
    for unit in conversion.cash:
        table[cash_asset(unit)] = rates[unit] if local.kind == "prices" else rates[unit].pct_change()
    chosen = local.selection.assets and (*local.selection.assets, *map(cash_asset, conversion.cash))
    kept = [note for note in local.source_notes if not note.startswith("The currencies are mixed")]
    return replace(
        local,
        table=table,
        quotes=quotes,
        currencies=dict.fromkeys(table, base),
        selection=replace(local.selection, assets=chosen),
        source_notes=(*kept, *notes),
        conversion=conversion,
    )


def _at_rates(values: pd.Series, rates: pd.Series, kind: str) -> pd.Series:
    if kind == "prices":
        return values * rates
    return values if rates.eq(1).all() else (1 + values) * rates / rates.shift() - 1


def _note(unit: str, conversion: Conversion, rates: pd.Series) -> str:
    assets = [asset for asset, own in conversion.units.items() if whole_unit(own) == unit] or ["cash"]
    if rates.isna().all():
        raise RiskcoreError(
            f"No {unit} rate from {conversion.sources[unit]} falls on the dates of {listing(assets)}. Add a price file "
            f"with a column named {unit}{conversion.base}."
        )
    note = f"{listing(assets)}: converted from {unit} to {conversion.base} at rates from {conversion.sources[unit]}."
    if rates.isna().any():
        span = f"{when(rates.first_valid_index())} to {when(rates.last_valid_index())}"
        note += f" Those cover {span}; the {int(rates.isna().sum()):,} dates without a rate are left out."
    return note
