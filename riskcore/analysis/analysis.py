"""One analysis: everything a user chose, and the model and scenarios that follow from it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from riskcore.copulas.registry import family_named
from riskcore.data.calendar import period_of
from riskcore.data.prices import PriceData
from riskcore.errors import RiskcoreError, check_choice, check_level
from riskcore.model.model import DEFAULT_SCENARIOS, Memo, Model, fingerprint, fit, no_memo
from riskcore.model.spec import ModelSpec
from riskcore.numerics import Progress, part, quiet
from riskcore.portfolio.checks import check_weights
from riskcore.portfolio.scenarios import Risk, Scenarios
from riskcore.portfolio.weights import CASH, equal_weights, with_cash
from riskcore.text import count, listing
from riskcore.volatility.spec import FilterSpec

MAX_VALUE = 1e15
MAX_ES_ERROR = 0.05  # simulation error as a share of the ES; it is usually near 0.001


@dataclass(frozen=True, eq=False)
class Analysis:
    data: PriceData
    spec: ModelSpec = field(default_factory=ModelSpec)
    weights: Mapping[str, float] = field(default_factory=dict)  # empty means equal
    level: float = 0.99
    value: float = 1_000_000.0
    horizon: int = 1
    scenarios: int = DEFAULT_SCENARIOS
    seed: int = 0
    side: str = "loss"  # or "gain"
    shorts: bool = False  # whether they are allowed; weights that hold one switch it on
    cash: bool = False  # likewise
    locked: Collection[str] = ()
    pinned: Mapping[str, float] | None = None  # weights to compare with

    def __post_init__(self) -> None:
        check_level(self.level)
        check_choice("side", self.side, ("loss", "gain"))
        if not 0 < self.value <= MAX_VALUE:
            raise RiskcoreError(f"The portfolio's value must be above 0 and at most {MAX_VALUE:g}, not {self.value}.")
        weights = self._complete(self.weights or equal_weights(self.assets))
        rest = with_cash(weights)[CASH]
        settled = {
            "weights": weights,
            "pinned": self._complete(self.pinned) if self.pinned else None,
            "shorts": bool(self.shorts or min(rest, *weights.values()) < -1e-6),
            "cash": bool(self.cash or abs(rest) > 1e-6),
            "locked": tuple(name for name in dict.fromkeys(self.locked) if name in weights or name == CASH),
        }
        for name, value in settled.items():
            object.__setattr__(self, name, value)

    def _complete(self, weights: Mapping[str, float]) -> dict[str, float]:
        return dict(zip(self.assets, check_weights(weights, self.assets).tolist(), strict=True))

    @property
    def sign(self) -> int:
        """A gain is the loss of the opposite position."""
        return 1 if self.side == "loss" else -1

    @property
    def assets(self) -> list[str]:
        return list(self.data.selected.columns)

    def with_data(self, data: PriceData) -> tuple["Analysis", list[str]]:
        """The analysis on other data, and notes on the settings that no longer fitted."""
        assets, notes = list(data.selected.columns), []
        weights = {asset: self.weights[asset] for asset in assets if asset in self.weights}
        same = set(assets) == set(self.assets)
        if not same:
            notes += ["The pinned portfolio was released."] * bool(self.pinned)
            total = sum(weights.values())
            if len(weights) == len(assets) and total > 0.01 and min(weights.values()) >= 0:
                weights = {asset: weight / total for asset, weight in weights.items()}
                notes.append("The remaining weights were rescaled to 100%.")
            else:
                weights = {}
                notes.append("The assets changed, so the weights are now equal.")
        spec = self.spec.restricted_to(assets)
        if not (family := family_named(spec.copula)).suits(len(assets)):
            spec = replace(spec, copula=ModelSpec().copula)
            notes.append(f"The {family.label} copula is for two assets only, so the model now uses the default copula.")
        measured = assets if data.is_intraday else dict(data.selection.realized)
        if lacking := [asset for asset in assets if spec.filter_for(asset).needs_realized and asset not in measured]:
            own = {asset: spec.filter_for(asset) for asset in assets if asset not in lacking}
            spec = replace(spec, filter=FilterSpec(), filters={a: f for a, f in own.items() if f != FilterSpec()})
            notes.append(f"There is no realized variance for {listing(lacking)}, so the default filter is used there.")
        if spec.estimation == "full" and len(assets) != 2:
            spec = replace(spec, estimation="ifm")
            notes.append("One-step likelihood is for two assets only, so the model now uses inference for margins.")
        return replace(
            self,
            data=data,
            spec=spec,
            weights=weights,
            pinned=self.pinned if same else None,
            locked=self.locked if same else (),
        ), notes

    def run(self, progress: Progress = quiet, memo: Memo = no_memo) -> "Outcome":
        realized = self.data.realized
        model = fit(self.data.returns, self.spec, realized=realized, progress=part(progress, 0, 2), memo=memo)
        key = (fingerprint(model.returns), repr(self.spec), "" if realized is None else fingerprint(realized))
        by_horizon = {
            horizon: memo(
                ("scenarios", key, self.scenarios, horizon, self.seed),
                partial(model.simulate, self.scenarios, horizon, self.seed, progress=part(progress, 1, 2)),
            )
            for horizon in dict.fromkeys([self.horizon, 1])
        }
        return Outcome(self, model, by_horizon[self.horizon], by_horizon[1], key)

    def shares_scenarios_with(self, other: "Analysis") -> bool:
        names = ("data", "spec", "horizon", "scenarios", "seed")
        return all(getattr(self, name) == getattr(other, name) for name in names)


@dataclass(frozen=True, eq=False)
class Outcome:
    analysis: Analysis
    model: Model
    scenarios: Scenarios
    one_period: Scenarios
    key: tuple[str, ...]  # identifies the returns and the model, for caches

    @property
    def exposure(self) -> dict[str, float]:
        """The weights whose loss is measured: the portfolio's own, or for gains their opposites."""
        return {asset: self.analysis.sign * weight for asset, weight in self.analysis.weights.items()}

    @cached_property
    def risk(self) -> Risk:
        return self.scenarios.risk(self.exposure, self.analysis.level)

    @property
    def warnings(self) -> list[str]:
        """Signs that the ES on screen means little."""
        risk = self.risk
        if risk.es_error <= MAX_ES_ERROR * max(abs(risk.es), risk.es - risk.var):
            return []
        return [
            "A few extreme scenarios drive this ES, as can happen for gains and short positions, which have no limit. "
            "Rely on the VaR, or use a shorter horizon or a lower level."
        ]

    @property
    def notes(self) -> list[str]:
        return [*self.warnings, *self.analysis.data.notes, *self.model.notes]

    @cached_property
    def pinned(self) -> "Outcome | None":
        pinned = self.analysis.pinned
        return replace(self, analysis=replace(self.analysis, weights=pinned, pinned=None)) if pinned else None

    @cached_property
    def period(self) -> str:
        return period_of(self.model.returns.index)

    @property
    def span(self) -> str:
        """'day', or '10 days': what the risk is measured over."""
        return self.period if self.analysis.horizon == 1 else count(self.analysis.horizon, self.period)
