"""`riskcore` opens the dashboard; `riskcore report` prints the risk; `riskcore backtest` tests the model."""

import argparse
import io
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from riskcore import __version__
from riskcore.cli.backtest import print_backtest
from riskcore.cli.inputs import MAX_LEVERAGE, MODELS
from riskcore.cli.report import print_report
from riskcore.data.calendar import FREQUENCIES
from riskcore.errors import AmbiguousFileError, RiskcoreError
from riskcore.model.model import DEFAULT_SCENARIOS
from riskcore.model.spec import ModelSpec
from riskcore.volatility.spec import REALIZED, VARIANCES

__all__ = ["FLAGS", "MAX_LEVERAGE", "MODELS", "main"]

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
    report.set_defaults(action=print_report)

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
    backtest.set_defaults(action=print_backtest)
    return parser


def _add_analysis_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("files", nargs="*", metavar="FILE", help="price files, or one saved analysis")
    command.add_argument("--weights", nargs="+", metavar="W", help="0.6 0.4, or 60,40, or A=0.6 B=0.4 (default: equal)")
    command.add_argument("--cash", action="store_true", help="let the weights leave a remainder in cash")
    command.add_argument("--level", type=float, help="confidence level (default: 0.99)")
    command.add_argument(
        "--model", choices=list(MODELS), help="(default: classic; adaptive with --holdings; a saved one's own)"
    )
    command.add_argument("--copula", help=f"in place of the model's (classic: {ModelSpec().copula})")
    command.add_argument(
        "--variance",
        choices=[*VARIANCES, *REALIZED],
        help=f"in place of the model's (classic: {ModelSpec().filter.variance})",
    )
    command.add_argument("--seed", type=int, help="(default: 0)")
    command.add_argument("--json", action="store_true", help="print JSON, with risks as fractions")

    held = command.add_argument_group("holdings, currency and benchmark")
    held.add_argument(
        "--holdings", action="append", default=[], metavar="FILE", help="positions; repeat for more files"
    )
    held.add_argument(
        "--unit", choices=["quantity", "money", "percent"], help="of the positions, if the file does not say"
    )
    held.add_argument(
        "--fetch", action="store_true", help="ask Yahoo for exchange rates, and without FILE for prices too"
    )
    held.add_argument("--currency", metavar="CODE", help="the portfolio's (default: the account's)")
    held.add_argument("--benchmark", metavar="NAME", help="an asset, or weights such as A=60,B=40")

    data = command.add_argument_group("choosing data")
    data.add_argument("--assets", nargs="+", default=(), metavar="NAME")
    data.add_argument("--start", metavar="DATE")
    last = data.add_mutually_exclusive_group()
    last.add_argument("--end", metavar="DATE")
    last.add_argument("--as-of", metavar="DATE", help="use nothing later, and say what happened next")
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
    package = Path(__file__).parents[1]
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
