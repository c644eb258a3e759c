"""Fit, 131,072 scenarios and risk for 4 assets by 2,500 days, against arch + pyvinecopulib + plain Monte Carlo."""

import numpy as np
import pandas as pd
import pyvinecopulib as pv
from arch import arch_model

import riskcore as rc
from benchmarks._measure import ratio, seconds


def plain_script(returns: pd.DataFrame) -> tuple[float, float]:
    fits = [arch_model(100 * r, o=1, dist="skewt", rescale=False).fit(disp="off") for _, r in returns.items()]
    u = np.column_stack([f.model.distribution.cdf(f.std_resid.dropna(), f.params.iloc[-2:]) for f in fits])
    vine = pv.Vinecop.from_data(np.asfortranarray(u), pv.FitControlsVinecop(family_set=[pv.families.student]))
    losses = np.zeros(2**17)
    for fit, draws in zip(fits, vine.sample(2**17, seeds=[0]).T, strict=True):
        forecast = fit.forecast()
        z = fit.model.distribution.ppf(draws, fit.params.iloc[-2:])
        losses -= np.expm1((forecast.mean.iloc[-1, 0] + np.sqrt(forecast.variance.iloc[-1, 0]) * z) / 100) / len(fits)
    var = np.quantile(losses, 0.99)
    return var, losses[losses >= var].mean()


def main() -> None:
    returns = rc.load_sample("Major currencies").returns.iloc[-2500:]
    times = seconds(
        lambda: rc.fit(returns).simulate().risk([0.25] * 4),
        lambda: plain_script(returns),
        lambda: rc.fit(returns, rc.ModelSpec(copula="dcc-student")).simulate().risk([0.25] * 4),
    )
    ratio("time", times[0], times[1], 0.25)
    ratio("with DCC t instead", times[2], times[1], 0.25)
    for name in ("US stocks and oil", "Major currencies", "Emerging currencies"):
        model = rc.fit(rc.load_sample(name).returns)
        risks = [model.simulate(seed=seed).risk([1 / len(model.assets)] * len(model.assets)) for seed in range(40)]
        es, stated = np.array([(risk.es, risk.es_error) for risk in risks]).T
        spread = es.std(ddof=1)
        print(f"  {name}: 99% ES varies by {spread / es.mean():.2%} over 40 seeds (under 0.3%); ", end="")
        print(f"stated error / spread = {stated.mean() / spread:.2f} (0.5 to 2)")
