"""Downloads. Each is built only when it is asked for."""

import streamlit as st

from riskcore.analysis.analysis import Outcome
from riskcore.reports.document import html_report
from riskcore.reports.saved import SAVED_NAME, save_analysis
from riskcore.reports.script import as_python
from riskcore.reports.workbook import excel_report
from riskcore.text import to_csv
from riskcore.ui import backtests, widgets


def take_away(outcome: Outcome) -> None:
    judged = backtests.with_long_run(outcome)
    with st.container(horizontal=True):
        widgets.download("risk report.html", lambda: html_report(judged), "Report (HTML)", "primary")
        widgets.download("risk report.xlsx", lambda: excel_report(judged), "Tables (Excel)", "secondary")
        widgets.download("scenarios.csv", lambda: to_csv(outcome.scenarios.returns), "Scenarios (CSV)", "secondary")
        widgets.download(SAVED_NAME, lambda: save_analysis(outcome.analysis), "Save the analysis", "secondary")
    st.caption("A saved analysis holds the data, settings, weights and seed. To open it, upload it on the Data page.")
    st.markdown("**Show as Python**")
    st.code(as_python(outcome.analysis), "python", wrap_lines=True)
