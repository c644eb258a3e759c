"""A script on the public API that gives the numbers on screen."""

from dataclasses import fields

from riskcore.analysis.analysis import Analysis
from riskcore.data.reading.options import ReadOptions
from riskcore.data.samples import SAMPLES
from riskcore.data.selection import Selection
from riskcore.model.spec import ModelSpec
from riskcore.reports.saved import SAVED_NAME


def _changes(settings: Selection | ReadOptions) -> list[str]:
    """The settings that differ from their defaults, as keyword arguments."""
    defaults, arguments = type(settings)(), []
    for field in fields(settings):
        value = getattr(settings, field.name)
        if value != getattr(defaults, field.name):
            arguments.append(f"{field.name}={value!r}")
    return arguments


def _data_lines(analysis: Analysis) -> list[str]:
    data = analysis.data
    options = {reading.given for reading in data.readings}
    if len(options) == 1 and not data.selection.repairs:
        arguments = [repr([reading.file for reading in data.readings]), *_changes(options.pop())]
        lines = [
            "# Run this in the folder that holds the files, unzipped.",
            f"data = rc.read_prices({', '.join(arguments)})",
        ]
    elif not options and data.name in SAMPLES and not data.selection.repairs:
        lines = [f"data = rc.load_sample({data.name!r})"]
    else:
        return [
            "# First save the analysis, which holds the data as you chose them.",
            f"data = rc.load_analysis({SAVED_NAME!r}).data",
        ]
    if data.selection != Selection():
        lines.append(f"data = data.select({', '.join(_changes(data.selection))})")
    return lines


def _spec_lines(spec: ModelSpec) -> list[str]:
    lines = [f"# The {spec.name} model, with every setting written out."]
    lines += ["spec = rc.ModelSpec(", f"    copula={spec.copula!r},", f"    estimation={spec.estimation!r},"]
    lines += [f"    filter=rc.{spec.filter!r},", f"    margin=rc.{spec.margin!r},"]
    for name, by_asset in (("filters", spec.filters), ("margins", spec.margins)):
        if by_asset:
            lines.append(f"    {name}={{")
            lines += [f"        {asset!r}: rc.{own!r}," for asset, own in by_asset.items()]
            lines.append("    },")
    return [*lines, ")"]


def as_python(analysis: Analysis) -> str:
    lines = ["import riskcore as rc", "", *_data_lines(analysis), *_spec_lines(analysis.spec)]
    if analysis.side == "gain":
        lines.append("# A gain is the loss of the opposite position.")
    weights = {asset: float(analysis.sign * weight) for asset, weight in analysis.weights.items()}
    settings = ", ".join(f"{name}={getattr(analysis, name)}" for name in ("level", "horizon", "scenarios", "seed"))
    lines += [
        f"weights = {weights!r}",
        f"result = rc.analyse(data, weights, spec=spec, {settings})",
        "risk = result.risk",
        'print(f"VaR {risk.var:.2%}  ES {risk.es:.2%}  diversification benefit {risk.es_diversification:.1%}")',
    ]
    return "\n".join(lines) + "\n"
