"""The outcome of testing one of the paper's claims."""

from dataclasses import dataclass
from enum import StrEnum


class Verdict(StrEnum):
    AGREE = "We agree"
    BETTER = "We do better"
    FAILS = "Does not hold"


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    evidence: str  # plain sentences with the measured numbers


def holds(condition: object, evidence: str) -> Finding:
    return Finding(Verdict.AGREE if condition else Verdict.FAILS, evidence)
