"""Pictures of a pair's dependence."""

from functools import partial

import streamlit as st

from riskcore.charts import copulas as charts
from riskcore.charts.theme import BLUE, ORANGE
from riskcore.copulas import empirical
from riskcore.copulas.registry import family_named
from riskcore.data.describe import tabulate
from riskcore.ui import widgets
from riskcore.ui.pages.copulas.view import View


def densities(view: View, scale: str) -> None:
    starts = (view.ranking.best.family, "gaussian")
    copulas = []
    for i, (column, start, shade) in enumerate(zip(st.columns(2), starts, (BLUE, ORANGE), strict=True)):
        with column:
            copulas.append(view.fit(view.pick_family(("Family", "Beside")[i], f"pictured {i}", start)).copula)
            widgets.chart(
                charts.contours(copulas[i], view.u, view.assets, scale, shade), f"contours {i}", "Density contours"
            )
    for i, (column, copula) in enumerate(zip(st.columns(2), copulas, strict=True)):
        with column:
            widgets.chart(charts.surface(copula, view.assets, scale), f"surface {i}", "Density surface")


def extremes(view: View) -> None:
    fits = view.ranking.fits
    start = [
        name for name in dict.fromkeys([view.ranking.best.family, "gaussian", "student", "clayton"]) if name in fits
    ]
    chosen = st.multiselect(
        "Fits to draw", list(fits), start, lambda name: family_named(name).label, key=f"drawn {view.key}"
    )
    data = widgets.cached(("quantile dependence", view.key), lambda: empirical.quantile_dependence(view.u))
    curves, correlations = {}, {}
    for name in chosen:
        copula = fits[name].copula
        curves[copula.label] = empirical.fitted_quantile_dependence(copula, data.index.to_numpy())
        correlations[copula.label] = widgets.cached(
            ("exceedance", view.key, name), partial(empirical.fitted_exceedance_correlations, copula)
        )
    widgets.chart_grid(
        {
            "Quantile dependence": charts.quantile_dependence(data, curves),
            "Exceedance correlations": charts.exceedance_correlations(
                empirical.exceedance_correlations(view.u), correlations
            ),
        }
    )
    widgets.table(tabulate([empirical.symmetry_test(view.u)]), "symmetry test")
