"""One verdict for each stage of the chain: how far the headline number can be trusted."""

from riskcore.copulas.fitting import fit_copula
from riskcore.data.prices import PriceData
from riskcore.model.model import Model
from riskcore.tails.diagnostics import bootstrap
from riskcore.tails.margins import SemiParametricMargin
from riskcore.text import count, listing
from riskcore.verdict import Verdict
from riskcore.volatility.diagnostics import innovation_test, residual_tests
from riskcore.volatility.result import FilterFit

CLEAR_GAP = 10  # in BIC
MOST_TAILS_TESTED = 6  # on the home page, which must open quickly
AMPLE_RETURNS = 500  # with fewer, each 10% tail rests on under 50 points


def data_verdict(data: PriceData) -> Verdict:
    rows, doubts = len(data.returns), [*data.failures, *(finding.text for finding in data.findings)]
    if rows < AMPLE_RETURNS:
        doubts.append(f"Only {count(rows, 'return')}: too few to pin down the tails, so take the figures as rough.")
    if doubts:
        return Verdict("Data", False, doubts[0] + (f" ({len(doubts) - 1} more.)" if len(doubts) > 1 else ""))
    return Verdict("Data", True, f"{count(rows, 'return')}, with no sign of splits, stale prices or copies.")


def _left_in_residuals(fit: FilterFit) -> list[str]:
    level, *squares = residual_tests(fit)
    left = []
    if level.rejected:
        left.append("autocorrelation")
    if any(test.rejected for test in squares):
        left.append("volatility clustering")
    return left


def filter_sentence(fit: FilterFit, period: str) -> str:
    left = _left_in_residuals(fit)
    average = float((fit.volatility**2).mean() ** 0.5)
    return (
        f"The filter leaves some {listing(left)} in {fit.returns.name}. "
        if left
        else f"The residuals of {fit.returns.name} look independent. "
    ) + f"Its volatility for the next {period} is {fit.next_volatility:.2%}, against {average:.2%} on average."


def volatility_verdict(model: Model) -> Verdict:
    found_in = {asset: _left_in_residuals(fit) for asset, fit in model.filters.items()}
    left = {asset: found for asset, found in found_in.items() if found}
    if not left:
        return Verdict("Volatility", True, "The filter leaves residuals that look independent.")
    remains = listing((f"{asset} ({listing(found)})" for asset, found in left.items()), 3)
    return Verdict("Volatility", False, f"The filter leaves a pattern in {remains}. Compare other filters.")


def tails_verdict(model: Model) -> Verdict:
    kinds = {asset: model.spec.margin_for(asset).kind for asset in model.assets}
    if bounded := [asset for asset, kind in kinds.items() if kind == "empirical"]:
        return Verdict(
            "Tails", False, f"Empirical margins ({listing(bounded, 3)}) allow no shock worse than the worst seen."
        )
    if notes := [note for margin in model.margins.values() for note in margin.notes]:
        return Verdict("Tails", False, notes[0])
    tails = {asset: m.losses for asset, m in model.margins.items() if isinstance(m, SemiParametricMargin)}
    heaviest = sorted(tails, key=lambda asset: -tails[asset].shape)[:MOST_TAILS_TESTED]
    misfits = [asset for asset in heaviest if bootstrap(tails[asset]).test.rejected]
    misfits += [asset for asset in kinds if asset not in tails and innovation_test(model.filters[asset]).rejected]
    if misfits:
        return Verdict("Tails", False, f"The fitted law is rejected for the losses of {listing(misfits, 3)}.")
    if not tails:
        return Verdict("Tails", True, "The filter's own law fits the residuals of every asset.")
    tested = "every asset's losses" if len(heaviest) == len(tails) else f"the {len(heaviest)} heaviest loss tails"
    return Verdict(
        "Tails", True, f"A GPD fits {tested}. {heaviest[0]} has the heaviest, of shape {tails[heaviest[0]].shape:.2f}."
    )


def copula_verdict(model: Model) -> Verdict:
    """Against the two standard choices only; /Copulas compares every family."""
    if len(model.assets) == 1:
        return Verdict("Copulas", True, "One asset needs no copula.")
    own, label = model.copula, model.copula.copula.label
    rivals = [fit_copula(model.uniforms, name) for name in ("gaussian", "student") if name != own.family]
    best = min(rivals, key=lambda fit: fit.bic)
    if own.notes:
        return Verdict("Copulas", False, own.notes[-1])
    if own.bic - best.bic > CLEAR_GAP:
        return Verdict(
            "Copulas",
            False,
            f"The {best.copula.label} copula fits better than {label}, by {own.bic - best.bic:.0f} BIC points.",
        )
    standing = "beats" if best.bic - own.bic > CLEAR_GAP else "fits about as well as"
    crash = own.copula.tail_dependence.crash
    return Verdict(
        "Copulas",
        True,
        f"The {label} copula {standing} the {best.copula.label}. Its crash tail dependence averages {crash:.0%}.",
    )


def verdicts(data: PriceData, model: Model) -> list[Verdict]:
    return [data_verdict(data), volatility_verdict(model), tails_verdict(model), copula_verdict(model)]
