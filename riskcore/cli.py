"""`riskcore` opens the dashboard; `riskcore report` prints the risk; `riskcore backtest` tests the model."""

import argparse
import glob
import io
import json
import math
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any, NoReturn

from riskcore import __version__
from riskcore.analysis.analysis import Analysis, Outcome
from riskcore.analysis.backtests import run_backtest, window_range
from riskcore.analysis.summary import data_line, headline, model_line, positions_table, share, spec_line
from riskcore.backtesting.coverage import breaches
from riskcore.data.calendar import FREQUENCIES
from riskcore.data.reader import read_prices
from riskcore.data.reading.options import ReadOptions
from riskcore.data.reading.sources import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, load
from riskcore.errors import AmbiguousFileError, RiskcoreError
from riskcore.model.model import DEFAULT_SCENARIOS
from riskcore.model.spec import ModelSpec
from riskcore.portfolio.checks import check_weights
from riskcore.reports.saved import is_saved, load_analysis, save_analysis
from riskcore.reports.workbook import excel_report
from riskcore.text import percent, to_csv, when
from riskcore.volatility.spec import REALIZED, VARIANCES

MAX_LEVERAGE = 10  # beyond it, weights were surely meant as percentages
MODELS = {"adaptive": ModelSpec.adaptive(), "classic": ModelSpec()}
FLAGS = {"dayfirst": "--dayfirst or --no-dayfirst", "percent": "--percent or --no-percent"}


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal cannot show
    try:
        arguments.action(arguments)
    except RiskcoreError as error:
        option = error.option if isinstance(error, AmbiguousFileError) else ""
        print(f"riskcore: {error}" + (f" Use {FLAGS.get(option, f'--{option}')}." if option else ""), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="riskcore", description="With no command, open the dashboard on localhost.")
    parser.add_argument("--version", action="version", version=f"riskcore {__version__}")
    parser.add_argument("--port", type=int, help="the dashboard's port (default: 8501, or the next free one)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(action=_dashboard)
    commands = parser.add_subparsers(title="commands")

    report = commands.add_parser("report", help="print a portfolio's VaR and ES")
    _add_analysis_options(report)
    report.add_argument("--value", type=float, help="the portfolio's value (default: 1,000,000)")
    report.add_argument("--horizon", type=int, help="in periods (default: 1)")
    report.add_argument("--scenarios", type=int, help=f"(default: {DEFAULT_SCENARIOS})")
    report.add_argument("--html", metavar="PATH", help="write a report that opens offline")
    report.add_argument("--xlsx", metavar="PATH", help="write the tables as an Excel workbook")
    report.add_argument("--csv", metavar="PATH", help="write the scenarios")
    report.add_argument("--save", metavar="PATH", help="save the analysis, to open later")
    report.set_defaults(action=_report)

    backtest = commands.add_parser("backtest", help="walk the model through history, and test its forecasts")
    _add_analysis_options(backtest)
    backtest.add_argument("--window", type=int, help="returns in each fit (default: 1,000, or half of a short history)")
    backtest.add_argument("--refit-every", type=int, default=20, metavar="K", help="(default: 20)")
    backtest.add_argument("--horizon", type=int, help="periods that each forecast covers (default: 1)")
    backtest.add_argument("--expanding", action="store_true", help="fit to all earlier returns")
    backtest.add_argument("--last", type=int, metavar="N", help="forecast only the last N periods")
    backtest.add_argument("--workers", type=int, default=-1, help="(default: every core)")
    backtest.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    backtest.add_argument("--csv", metavar="PATH", help="write the forecasts")
    backtest.set_defaults(action=_backtest)
    return parser


def _add_analysis_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs="+", metavar="FILE", help="price files, or one saved analysis")
    command.add_argument("--weights", nargs="+", metavar="W", help="0.6 0.4, or 60,40, or A=0.6 B=0.4 (default: equal)")
    command.add_argument("--cash", action="store_true", help="let the weights leave a remainder in cash")
    command.add_argument("--level", type=float, help="confidence level (default: 0.99)")
    command.add_argument("--model", choices=list(MODELS), help="(default: classic, or a saved analysis's own)")
    command.add_argument("--copula", help=f"in place of the model's (classic: {ModelSpec().copula})")
    command.add_argument(
        "--variance",
        choices=[*VARIANCES, *REALIZED],
        help=f"in place of the model's (classic: {ModelSpec().filter.variance})",
    )
    command.add_argument("--seed", type=int, help="(default: 0)")
    command.add_argument("--json", action="store_true", help="print JSON, with risks as fractions")

    data = command.add_argument_group("choosing data")
    data.add_argument("--assets", nargs="+", default=(), metavar="NAME")
    data.add_argument("--start", metavar="DATE")
    data.add_argument("--end", metavar="DATE")
    data.add_argument("--frequency", choices=list(FREQUENCIES))

    data.add_argument("--realized", nargs="+", default=(), metavar="ASSET=COLUMN", help="columns of realized variance")

    reading = command.add_argument_group("reading files (each is worked out from the file unless given)")
    either = argparse.BooleanOptionalAction
    reading.add_argument("--columns", nargs="+", default=(), metavar="HEADING", help="the columns with the values")
    reading.add_argument("--date-column", metavar="HEADING")
    reading.add_argument("--dayfirst", action=either, help="01/02/2024 is 1 February")
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="a point or a comma")
    reading.add_argument("--kind", choices=["prices", "returns"])
    reading.add_argument("--percent", action=either, help="returns are in percent")
    reading.add_argument("--log", action=either, help="returns are log returns")
    reading.add_argument("--sheet")
    reading.add_argument("--encoding")
    reading.add_argument("--missing", nargs="+", default=(), metavar="MARK", help="more marks of a missing value")


def _dashboard(arguments: argparse.Namespace) -> NoReturn:
    """Streamlit reads the .streamlit/config.toml beside the app: theme, localhost only, no usage statistics."""
    package = Path(__file__).parent
    installed = package / "dashboard" / "app.py"
    command = [
        sys.executable,
        "-P",
        "-m",
        "streamlit",
        "run",
        str(installed if installed.exists() else package.parent / "app.py"),
    ]
    command += ["--server.port", str(arguments.port)] if arguments.port else []
    command += ["--server.headless", "true"] if arguments.no_browser else []
    if os.name == "nt":  # Windows cannot replace a process
        sys.exit(subprocess.call(command))
    os.execv(sys.executable, command)


def _given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    values = {name: getattr(arguments, name, None) for name in names}
    return {name: value for name, value in values.items() if value not in (None, ())}


def _expand(words: list[str]) -> list[str]:
    """Each pattern as the files that it matches, since the shells of Windows pass `*.csv` on as it is."""
    files = []
    for word in words:
        if os.path.exists(word) or not {"*", "?"} & set(word):
            files.append(word)
            continue
        matches = sorted(glob.glob(word.replace("[", "[[]")))  # a bracket is part of a name
        if not matches:
            raise RiskcoreError(f"No file matches {word}. Check the folder and the pattern.")
        files += matches
    return files


def _asset_and_column(pair: str, columns: list[str]) -> tuple[str, str]:
    """Either name may hold '=', as EURUSD=X does, so cut where the most names are known."""
    cuts = [(pair[:i], pair[i + 1 :]) for i, character in enumerate(pair) if character == "="]
    return max(cuts, key=lambda cut: sum(name in columns for name in cut), default=(pair, ""))


def _analysis(arguments: argparse.Namespace) -> Analysis:
    """The defaults, or a saved analysis, with whatever the command line changes."""
    arguments.files = _expand(arguments.files)
    path = arguments.files[0]
    first = load(path, MAX_UNPACKED_BYTES if path.endswith(".riskcore") else MAX_FILE_BYTES)
    if is_saved(first.name, first.content):
        if len(arguments.files) > 1:
            raise RiskcoreError(f"{first.name} is a saved analysis, so it cannot be joined with other files.")
        analysis = load_analysis(first)
    else:
        options = _given(arguments, *(field.name for field in fields(ReadOptions)))
        analysis = Analysis(read_prices([first, *arguments.files[1:]], **options))
    choice = _given(arguments, "assets", "start", "end", "frequency")
    if arguments.realized:
        choice["realized"] = [_asset_and_column(pair, list(analysis.data.table)) for pair in arguments.realized]
    if choice:
        analysis, _ = analysis.with_data(analysis.data.select(**choice))
    settings = _given(arguments, "level", "seed", "value", "horizon", "scenarios")
    if arguments.weights:
        settings["weights"] = _weights(arguments.weights, analysis.assets, arguments.cash)
    spec = replace(MODELS.get(arguments.model, analysis.spec), **_given(arguments, "copula"))
    if arguments.variance:
        spec = replace(spec, filter=replace(spec.filter, variance=arguments.variance), filters={})
    return replace(analysis, spec=spec, **settings)


def _weights(words: list[str], assets: list[str], cash: bool) -> dict[str, float]:
    items = []
    for word in words:
        whole = word.count("=") == 1 or word.rpartition("=")[0] in assets  # a name may hold a comma
        pieces = [word] if whole else word.split(",")
        items += [piece.strip() for piece in pieces if piece.strip()]
    names, numbers = [], []
    for item in items:
        name, _, number = item.rpartition("=")
        try:
            numbers.append(float(number.rstrip("%,")) / (100 if number.endswith("%") else 1))
        except ValueError:
            raise RiskcoreError(f"'{item}' is not a weight. Write 0.6 0.4, or 60,40, or A=0.6 B=0.4.") from None
        names.append(name)
    if any(names) and (not all(names) or len(set(names)) < len(names)):
        raise RiskcoreError("Name each asset once in the weights, or name none of them.")
    vector = check_weights(dict(zip(names, numbers, strict=True)) if any(names) else numbers, assets)
    total = vector.sum()
    if cash and abs(vector).sum() > MAX_LEVERAGE:
        raise RiskcoreError(
            f"With --cash, these weights are {abs(vector).sum():g} times the portfolio's value. Write 0.6, or 60%."
        )
    if not cash:
        if not any(math.isclose(total, full, rel_tol=0.0101) for full in (1, 100)):
            raise RiskcoreError(f"The weights add up to {total:g}, not 1 or 100. Correct them, or add --cash.")
        vector = vector / total
    return dict(zip(assets, vector.tolist(), strict=True))


def _report(arguments: argparse.Namespace) -> None:
    from riskcore.reports.document import html_report  # here, so that other commands need not load Plotly

    outcome = _analysis(arguments).run()
    builders: dict[str, Callable[[], bytes]] = {
        "html": lambda: html_report(outcome),
        "xlsx": lambda: excel_report(outcome),
        "csv": lambda: to_csv(outcome.scenarios.returns),
        "save": lambda: save_analysis(outcome.analysis),
    }
    for option, path in _given(arguments, *builders).items():
        _write(path, builders[option](), () if option == "save" and path.endswith(".riskcore") else arguments.files)
    print(_as_json(_report_fields(outcome)) if arguments.json else _report_text(outcome))


def _backtest(arguments: argparse.Namespace) -> None:
    from tqdm import tqdm

    analysis = _analysis(arguments)
    window = window_range(analysis)[1] if arguments.window is None else arguments.window
    options = _given(arguments, "refit_every", "horizon", "expanding", "last", "workers", "scheduler")
    with tqdm(total=1, bar_format="Backtesting {l_bar}{bar}| {elapsed}<{remaining}", leave=False) as bar:
        result = run_backtest(analysis, window, progress=lambda done, _: bar.update(done - bar.n), **options)
    tests, league = result.tests(), result.league()
    if arguments.json:
        tables = {
            "tests": tests.to_dict("index"),
            "league": league.to_dict("index"),
            "failures": result.failures.to_dict("records"),
        }
        counts = {"forecasts": len(result.forecasts), "breaches": int(breaches(result.forecasts).sum())}
        print(
            _as_json(
                {
                    "verdict": result.verdict.text,
                    "level": result.level,
                    "horizon": result.horizon,
                    "model": spec_line(analysis),
                    "model_name": analysis.spec.name,
                    **counts,
                    **tables,
                    "notes": analysis.data_notes,
                }
            )
        )
    else:
        shown = [tests, league.iloc[:, :5], league.iloc[:, 5:]]
        if len(result.failures):
            shown.append(result.failures.head(10))
        print(result.verdict.text, result.description, f"Model: {spec_line(analysis)}", sep="\n")
        for note in analysis.data_notes:
            print(f"Note: {note}")
        for table in shown:
            print("\n" + table.rename_axis(None).to_string(float_format="{:.4f}".format, na_rep="-"))
    if arguments.csv:
        _write(arguments.csv, to_csv(result.forecasts), arguments.files)


def _write(path: str, content: bytes, inputs: Sequence[str]) -> None:
    if any(Path(path).resolve() == Path(source).resolve() for source in inputs):
        raise RiskcoreError(f"{path} is one of the input files. Write to another name.")
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise RiskcoreError(f"Cannot write {path}: {error.strerror}. Check the folder.") from None


def _as_json(content: dict[str, Any]) -> str:
    """NaN is not JSON, so an undefined figure becomes null."""
    return json.dumps(json.loads(json.dumps(content), parse_constant=lambda _: None), indent=2)


def _report_fields(outcome: Outcome) -> dict[str, Any]:
    risk, returns = outcome.risk, outcome.model.history
    figures = ("var", "es", "var_error", "es_error", "var_diversification", "es_diversification", "level")
    return {name: getattr(risk, name) for name in figures} | {
        "horizon": outcome.analysis.horizon,
        "period": outcome.period,
        "weights": risk.weights.to_dict(),
        "es_contributions": risk.es_contributions.to_dict(),
        "observations": len(returns),
        "observations_by_asset": returns.count().to_dict(),
        "first": when(returns.index[0]),
        "last": when(returns.index[-1]),
        "model": model_line(outcome.model),
        "model_name": outcome.model.spec.name,
        "notes": outcome.notes,
    }


def _report_text(outcome: Outcome) -> str:
    risk, notes = outcome.risk, outcome.notes
    lines = [headline(outcome), ""]
    for name, value, error, benefit in (
        ("VaR", risk.var, risk.var_error, risk.var_diversification),
        ("ES ", risk.es, risk.es_error, risk.es_diversification),
    ):
        noise = "unknown" if math.isnan(error) else f"{error:.3%}"
        lines.append(
            f"{name} {percent(risk.level)}  {value:.2%}  (simulation error {noise}; diversification benefit "
            f"{share(benefit)})"
        )
    lines += ["", positions_table(outcome).rename_axis(None).to_string(float_format="{:.2f}".format), ""]
    lines += [f"Data: {data_line(outcome.analysis)}", f"Model: {model_line(outcome.model)}"]
    return "\n".join(lines + [f"Note: {note}" for note in notes])
