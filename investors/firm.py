"""The firm's settings, checked."""

from functools import cache

from django.conf import settings
from pydantic import ValidationError

from core.errors import Refusal
from investors.rules.policy import Policy


def policy() -> Policy:
    return _checked(tuple(settings.FIRM_POLICY.items()))


@cache
def _checked(choices: tuple[tuple[str, object], ...]) -> Policy:
    try:
        return Policy.model_validate(dict(choices))
    except ValidationError as error:
        faults = (
            "".join(f"SUITABILITY_{str(name).upper()}: " for name in fault["loc"]) + fault["msg"]
            for fault in error.errors()
        )
        raise Refusal("; ".join(faults)) from None
