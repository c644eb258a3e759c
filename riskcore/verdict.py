"""What one stage of the chain says about how far the figures can be trusted."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    stage: str
    sound: bool | None  # None: the evidence cannot say
    text: str
