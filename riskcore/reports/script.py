"""A script on the public API that gives the numbers on screen."""

from dataclasses import fields

from riskcore.analysis.analysis import Analysis
from riskcore.data.reading.options import ReadOptions
from riskcore.data.samples import SAMPLES
from riskcore.data.selection import Selection
from riskcore.reports.saved import SAVED_NAME


def _changes(settings: object, defaults: object) -> str:
    names = [field.name for field in fields(settings)]  # type: ignore[arg-type]
    return ", ".join(f"{n}={getattr(settings, n)!r}" for n in names if getattr(settings, n) != getattr(defaults, n))


def _data_lines(analysis: Analysis) -> list[str]:
    data = analysis.data
    options = {reading.given for reading in data.readings}
    if not data.selection.repairs:
        choice = [f"data = data.select({changes})"] if (changes := _changes(data.selection, Selection())) else []
        if len(options) == 1:
            arguments = ", ".join(
                filter(None, [repr([r.file for r in data.readings]), _changes(options.pop(), ReadOptions())])
            )
            return [
                "# Run this in the folder that holds the files, unzipped.",
                f"data = rc.read_prices({arguments})",
                *choice,
            ]
        if not options and data.name in SAMPLES:
            return [f"data = rc.load_sample({data.name!r})", *choice]
    return [
        "# First save the analysis, which holds the data as you chose them.",
        f"data = rc.load_analysis({SAVED_NAME!r}).data",
    ]


def as_python(analysis: Analysis) -> str:
    spec = analysis.spec

    def literal(own: object) -> str:
        return f"rc.{own!r}"

    lines = ["import riskcore as rc", "", *_data_lines(analysis), "spec = rc.ModelSpec("]
    lines += [f"    copula={spec.copula!r},", f"    estimation={spec.estimation!r},"]
    lines += [f"    filter={literal(spec.filter)},", f"    margin={literal(spec.margin)},"]
    for name in ("filters", "margins"):
        if own := getattr(spec, name):
            lines += [
                f"    {name}={{",
                *(f"        {asset!r}: {literal(value)}," for asset, value in own.items()),
                "    },",
            ]
    weights = {asset: float(analysis.sign * weight) for asset, weight in analysis.weights.items()}
    lines += [
        ")",
        f"model = rc.fit(data.returns, spec{'' if analysis.data.realized is None else ', realized=data.realized'})",
        f"scenarios = model.simulate(n={analysis.scenarios}, horizon={analysis.horizon}, seed={analysis.seed})",
        *["# A gain is the loss of the opposite position."] * (analysis.side == "gain"),
        f"weights = {weights!r}",
        f"risk = scenarios.risk(weights, level={analysis.level!r})",
        'print(f"VaR {risk.var:.2%}  ES {risk.es:.2%}  diversification benefit {risk.es_diversification:.1%}")',
    ]
    return "\n".join(lines) + "\n"
