"""What one stage of the chain says about how far the figures can be trusted."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    stage: str
    sound: bool | None  # None: the evidence cannot say
    text: str


def least_of(tests: int, p_value: float) -> float:
    """Šidák's correction: the chance that the least of this many independent p-values is so small."""
    return 1 - (1 - p_value) ** tests
