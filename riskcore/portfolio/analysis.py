"""One analysis: everything a user chose, and the model and scenarios that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from riskcore.copulas.registry import family_named
from riskcore.data.calendar import period_of
from riskcore.data.prices import PriceData
from riskcore.numerics import Progress, quiet
from riskcore.portfolio.model import DEFAULT_SCENARIOS, Memo, Model, fingerprint, fit, no_memo
from riskcore.portfolio.scenarios import Risk, Scenarios
from riskcore.portfolio.spec import ModelSpec
from riskcore.portfolio.weights import equal_weights
from riskcore.text import count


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

    def __post_init__(self) -> None:
        object.__setattr__(self, "weights", dict(self.weights) or equal_weights(self.assets))

    @property
    def assets(self) -> list[str]:
        return list(self.data.selected.columns)

    def with_data(self, data: PriceData) -> tuple["Analysis", list[str]]:
        """The analysis on other data, and notes on the settings that no longer fitted."""
        assets, notes = list(data.selected.columns), []
        weights = {asset: self.weights[asset] for asset in assets if asset in self.weights}
        if set(assets) != set(self.assets):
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
        if spec.estimation == "full" and len(assets) != 2:
            spec = replace(spec, estimation="ifm")
            notes.append("One-step likelihood is for two assets only, so the model now uses inference for margins.")
        return replace(self, data=data, spec=spec, weights=weights), notes

    def run(self, progress: Progress = quiet, memo: Memo = no_memo) -> "Outcome":
        model = fit(self.data.returns, self.spec, progress=lambda done, what: progress(0.8 * done, what), memo=memo)
        key = (fingerprint(model.returns), repr(self.spec))
        scenarios = memo(
            ("scenarios", key, self.scenarios, self.horizon, self.seed),
            lambda: model.simulate(
                self.scenarios, self.horizon, self.seed, progress=lambda done, what: progress(0.8 + done / 5, what)
            ),
        )
        return Outcome(self, model, scenarios, key)

    def shares_scenarios_with(self, other: "Analysis") -> bool:
        names = ("data", "spec", "horizon", "scenarios", "seed")
        return all(getattr(self, name) == getattr(other, name) for name in names)


@dataclass(frozen=True, eq=False)
class Outcome:
    analysis: Analysis
    model: Model
    scenarios: Scenarios
    key: tuple[str, str]  # identifies the returns and the model, for caches

    @cached_property
    def risk(self) -> Risk:
        return self.scenarios.risk(self.analysis.weights, self.analysis.level)

    @cached_property
    def period(self) -> str:
        return period_of(self.model.returns.index)

    @property
    def span(self) -> str:
        """'day', or '10 days': what the risk is measured over."""
        return self.period if self.analysis.horizon == 1 else count(self.analysis.horizon, self.period)
