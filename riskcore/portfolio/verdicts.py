"""One verdict for each stage of the chain: how far the headline number can be trusted."""

from dataclasses import dataclass

from riskcore.data.prices import PriceData
from riskcore.portfolio.model import Model
from riskcore.text import count

AMPLE_RETURNS = 500  # with fewer, each 10% tail rests on under 50 points


@dataclass(frozen=True)
class Verdict:
    stage: str
    sound: bool | None  # None: not examined
    text: str


def data_verdict(data: PriceData) -> Verdict:
    rows, doubts = len(data.returns), [*data.failures, *(finding.text for finding in data.findings)]
    if rows < AMPLE_RETURNS:
        doubts.append(f"Only {count(rows, 'return')}: too few to pin down the tails, so take the figures as rough.")
    if doubts:
        return Verdict("Data", False, doubts[0] + (f" ({len(doubts) - 1} more.)" if len(doubts) > 1 else ""))
    return Verdict("Data", True, f"{count(rows, 'return')}, with no sign of splits, stale prices or copies.")


def verdicts(data: PriceData, model: Model) -> list[Verdict]:
    return [data_verdict(data)]
