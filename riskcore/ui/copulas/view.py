"""What the tabs of /Copulas share: the chosen pair, and the fits to it."""

from dataclasses import dataclass
from functools import cached_property

import streamlit as st

from riskcore.copulas.fitting import CopulaFit, fit_copula
from riskcore.copulas.registry import family_named
from riskcore.copulas.selection import Ranking, candidates, rank_families
from riskcore.numerics import Array
from riskcore.portfolio.analysis import Outcome
from riskcore.portfolio.model import fingerprint
from riskcore.ui import widgets

MOST_ASSETS_FOR_MIXTURES = 12  # beyond this they are slow, so the table leaves them out unless one is in use


@dataclass(frozen=True, eq=False)
class View:
    """Some of the model's assets: a pair, or all of them."""

    outcome: Outcome
    assets: tuple[str, ...]

    @cached_property
    def u(self) -> Array:
        return self.outcome.model.uniforms[list(self.assets)].to_numpy()

    @cached_property
    def key(self) -> tuple[str, str]:
        return fingerprint(self.outcome.model.uniforms[list(self.assets)]), self.outcome.model.copula.method

    @property
    def is_whole(self) -> bool:
        return len(self.assets) == len(self.outcome.model.assets)

    @cached_property
    def ranking(self) -> Ranking:
        model = self.outcome.model
        names = candidates(self.u, mixtures=len(self.assets) <= MOST_ASSETS_FOR_MIXTURES)
        names += [model.spec.copula] * (model.spec.copula not in names)
        return widgets.cached_with_progress(
            ("ranking", self.key, tuple(names)),
            lambda progress: rank_families(self.u, names, model.copula.method, progress),
        )

    def fit(self, family: str) -> CopulaFit:
        method = self.outcome.model.copula.method
        return widgets.cached(("fit", self.key, family), lambda: fit_copula(self.u, family, method=method), "Fitting")

    def pick_family(self, label: str, key: str, start: str) -> str:
        labels = {name: family_named(name).label for name in dict.fromkeys([*self.ranking.fits, start])}
        return widgets.choose(st.selectbox, label, labels, key, start=start, width=320)

    def pick_scope(self) -> "View":
        """This pair, or all the assets."""
        everything = self.outcome.model.assets
        if self.is_whole:
            return View(self.outcome, everything) if everything != self.assets else self
        options = {False: "This pair", True: f"All {len(everything)} assets"}
        return View(self.outcome, everything) if widgets.choose(st.segmented_control, "For", options, "scope") else self
