"""Which buyers are followed up (指引 12, 13; 细则 13)."""

import hashlib
import hmac
from collections.abc import Collection
from dataclasses import dataclass

from investors.rules.decision import Step
from investors.rules.policy import Policy


@dataclass(frozen=True)
class Draw:
    """Kept with each sale, chosen or not, so that an auditor can check the sample."""

    rule: str
    rate: float
    number: float

    @property
    def chosen(self) -> bool:
        return self.number < self.rate


def draw(match_id: str, grade: int, steps: Collection[str], policy: Policy, secret: str) -> Draw:
    """The number is keyed by a secret, so a seller cannot tell which sale will be checked."""
    digest = hmac.digest(secret.encode(), f"follow-up:{match_id}".encode(), hashlib.sha256)
    number = int.from_bytes(digest[:8]) % 1_000_000 / 1_000_000
    if Step.ELDERLY_CARE in steps:
        return Draw("elderly", 1.0, number)
    if grade == 5:
        return Draw("r5", policy.follow_up_rate_r5, number)
    return Draw("general", policy.follow_up_rate, number)
