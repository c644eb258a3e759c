"""One HTML file that opens offline and prints well."""

from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd
import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from riskcore.analysis.analysis import Outcome
from riskcore.analysis.summary import amount, data_line, headline, model_line, unmodelled_line
from riskcore.charts.data import rebased
from riskcore.charts.risk import contributions, loss_distribution
from riskcore.charts.tails import margin_plot
from riskcore.charts.theme import colour
from riskcore.reports.content import CAVEATS, tables
from riskcore.verdict import Verdict

MOST_MARGINS = 3  # drawn, for the largest contributors to ES
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; max-width: 700px; margin: 2rem auto; padding: 0 1rem }
h2 { border-bottom: 2px solid #0072b2; margin-top: 2rem } h2, h3 { break-after: avoid } h3 { margin-bottom: .3rem }
.lead { font-size: 1.2rem; font-weight: 600 } figure { margin: 0; break-inside: avoid } tr { break-inside: avoid }
table { border-collapse: collapse; width: 100%; font-size: 13px; border: 0 } thead th { vertical-align: bottom }
th, td { padding: .25rem .45rem; border-bottom: 1px solid #d8dde3; text-align: right }
th:first-child, td:first-child { text-align: left }
@page { margin: 14mm } @media print { body { margin: 0 auto; padding: 0 } }
"""


def _list(lines: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(line)}</li>" for line in lines) + "</ul>"


def _figure(title: str, figure: go.Figure) -> str:
    drawing = (
        go.Figure(figure.to_dict())
        .update_layout(template="plotly_white")
        .to_html(include_plotlyjs=False, full_html=False, config={"displayModeBar": False})
    )
    return f"<figure><h3>{escape(title)}</h3>{drawing}</figure>"


def _table(title: str, table: pd.DataFrame) -> str:
    def number(value: float) -> str:
        if abs(value) >= 1000:
            return f"{value:,.0f}"
        return f"{value:.3g}" if title == "Filter parameters" else f"{value:.3f}"

    return f"<h3>{escape(title)}</h3>" + table.reset_index().to_html(
        index=False, na_rep="–", float_format=number, border=0
    )


def _about_holdings(outcome: Outcome) -> list[str]:
    book = outcome.analysis.book
    if book is None:
        return []
    lines = [f"The portfolio is worth {amount(outcome, 1)}.", unmodelled_line(outcome), *outcome.analysis.data.failures]
    return [*filter(None, lines), *book.notes]


def html_report(outcome: Outcome, verdicts: Sequence[Verdict] | None = None) -> bytes:
    verdicts = outcome.verdicts if verdicts is None else verdicts
    analysis, model, risk = outcome.analysis, outcome.model, outcome.risk
    losses = outcome.scenarios.losses(outcome.exposure)
    largest = risk.es_contributions.abs().nlargest(MOST_MARGINS).index
    marks = {True: "sound", False: "worth a look", None: "cannot tell"}
    openings = {
        "Risk": [
            _figure("Distribution of outcomes", loss_distribution(losses, risk, outcome.span, analysis.side)),
            _figure("Where the risk comes from", contributions(outcome)),
        ],
        "Data": [
            _list(
                [
                    f"{analysis.data.name}: {data_line(analysis)}.",
                    *filter(None, [analysis.data.credit]),
                    *analysis.data_notes,
                ]
            ),
            _figure("Prices", rebased(model.returns)),
        ],
        "Model": [
            _list(
                [f"{model_line(model)}.", f"{len(outcome.scenarios):,} scenarios, seed {analysis.seed}.", *model.notes]
            )
        ],
        "Diagnostics": [
            _figure(
                f"{asset}: the fitted margin against the residuals",
                margin_plot(
                    model.margins[asset], model.filters[asset].residuals.to_numpy(), colour(model.assets.index(asset))
                ),
            )
            for asset in largest
        ],
    }
    parts = [
        f"<h1>Risk report: {escape(analysis.data.name)}</h1><p class='lead'>{escape(headline(outcome))}</p>",
        _list(
            [
                *_about_holdings(outcome),
                *outcome.warnings,
                *(f"{verdict.stage} ({marks[verdict.sound]}): {verdict.text}" for verdict in verdicts),
            ]
        ),
    ]
    for section, own in tables(outcome).items():
        parts += [f"<h2>{section}</h2>", *openings[section], *(_table(title, table) for title, table in own.items())]
    head = (
        "<meta charset='utf-8'><meta name='viewport' content='width=device-width'><title>Risk "
        f"report</title><style>{STYLE}</style>"
    )
    body = "\n".join([*parts, "<h2>Caveats</h2>", _list(CAVEATS)])
    head += f"<script>{get_plotlyjs()}</script>"
    return f"<!doctype html><html lang='en'><head>{head}</head><body>{body}</body></html>".encode()
