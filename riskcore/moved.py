"""Released import paths that have moved. Each still works, with a DeprecationWarning that names the new one."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType

# Where they were, where they are now, and what went. A final colon marks a module from which single names went.
_TABLE = (
    ("portfolio.", "model.", "model spec dependence integral blockmodel baselines"),
    ("portfolio.", "analysis.", "analysis summary verdicts modelrisk stress breakdown"),
    ("portfolio.", "data.", "holdings"),
    ("backtesting.analysis", "analysis.backtests", ""),
    ("data.", "data.reading.", "columns dates grid kinds layout numbers options sources table"),
    ("data.", "data.reading.", "textfile typedfile vocabulary"),
    ("copulas.", "copulas.families.", "archimedean elliptical logs mixture rotated"),
    ("copulas.", "copulas.families.", "bb1 bb7 clayton frank gaussian gumbel independence joe sjc student"),
    ("copulas.", "copulas.dynamic.", "moving dcc patton"),
    ("ui.", "ui.pages.", "copulas portfolio"),
    ("ui.", "ui.pages.data.", "sources selection"),
    ("ui.", "ui.pages.learn.", "lessons recipes"),
    ("ui.copulas.", "ui.pages.copulas.", "advanced choosing periods pictures view"),
    ("ui.portfolio.", "ui.pages.portfolio.", "blocks takeaway weights whatif"),
    ("model.model:", "memo:", "fingerprint"),
    ("analysis.analysis:", "analysis.choices:", "MAX_VALUE"),
    ("analysis.breakdown:", "portfolio.diversification:", "LEVELS diversification_table"),
    ("volatility.likelihood:", "volatility.result:", "loglik_terms refilter"),
    ("ui.pages.data.sources:", "ui.uploads:", "read_uploads questions"),
    ("ui.pages.data.sources:", "ui.loading:", "forget_uploads"),
    ("ui.pages.data.sources:", "ui.pages.data.yahoo:", "yahoo_form"),
    ("ui.pages.data.sources:", "ui.pages.data.currencies:", "CURRENCIES"),
    ("ui.pages.data.sources:uploader", "ui.intake:drop_zone", ""),
    ("ui.pages.portfolio.whatif:", "ui.pages.portfolio.stress:", "stress_tests"),
    ("ui.pages.portfolio.weights:rows", "ui.pages.portfolio.live:panel", ""),
)
MOVED = {f"riskcore.{old}{name}": f"riskcore.{new}{name}" for old, new, names in _TABLE for name in names.split(" ")}


def _follow(old: str) -> object:
    message = f"{old} has moved to {MOVED[old]}. Import it from there.".replace(":", ".")
    warnings.warn(message, DeprecationWarning, stacklevel=3)
    return resolve_name(MOVED[old])


def _moved_attribute(module: ModuleType, name: str) -> object:
    """For `from riskcore.portfolio import model`, and for names that left their module."""
    for old in (f"{module.__name__}.{name}", f"{module.__name__}:{name}"):
        if old in MOVED:
            setattr(module, name, _follow(old))
            _watch_attributes()
            return getattr(module, name)
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


def _watch_attributes() -> None:
    """Give each loaded module that lost something a way to find it again."""
    for old in MOVED:
        owner = old.partition(":")[0] if ":" in old else old.rpartition(".")[0]
        if owner in sys.modules and owner not in MOVED:
            vars(sys.modules[owner])["__getattr__"] = partial(_moved_attribute, sys.modules[owner])


class _Redirect(MetaPathFinder, Loader):
    """For `import riskcore.portfolio.model`. The old path gives the very same module as the new one."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        _follow(module.__name__)
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
        _watch_attributes()


def install() -> None:
    sys.meta_path.insert(0, _Redirect())
    _watch_attributes()
