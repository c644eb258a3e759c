"""The settings of the whole model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from riskcore.copulas.fitting import FAMILIES
from riskcore.errors import RiskcoreError, check_choice
from riskcore.tails.margins import MarginSpec
from riskcore.volatility.spec import FilterSpec


@dataclass(frozen=True, kw_only=True)
class ModelSpec:
    """`filter` and `margin` hold for every asset that `filters` and `margins` do not name."""

    copula: str = "student"
    filter: FilterSpec = field(default_factory=FilterSpec)
    margin: MarginSpec = field(default_factory=MarginSpec)
    filters: Mapping[str, FilterSpec] = field(default_factory=dict, hash=False)
    margins: Mapping[str, MarginSpec] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        check_choice("copula", self.copula, FAMILIES)
        for name, kind in (("filter", FilterSpec), ("margin", MarginSpec)):
            own = dict(getattr(self, f"{name}s"))
            object.__setattr__(self, f"{name}s", own)
            for value in (getattr(self, name), *own.values()):
                if not isinstance(value, kind):
                    raise RiskcoreError(f"A {name} is set with riskcore.{kind.__name__}(...), not with {value!r}.")

    def filter_for(self, asset: str) -> FilterSpec:
        return self.filters.get(asset, self.filter)

    def margin_for(self, asset: str) -> MarginSpec:
        return self.margins.get(asset, self.margin)
