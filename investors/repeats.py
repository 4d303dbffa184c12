"""A call to match that is sent again with its Idempotency-Key gets its first answers again."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from core.actor import Actor
from core.errors import Conflict, NotFound, Refusal
from core.models import Submission
from investors import point_of_sale
from investors.models import Match

LAST_PLACE = 999


@dataclass
class Call:
    actor: Actor
    key: str | None
    request: str  # a fingerprint of the orders
    size: int

    def key_at(self, place: int) -> str | None:
        """A digest, then the place in a batch: one range of the index holds all of a key's."""
        return f"{self._digest}{place:03}" if self.key else None

    def first_answers(self) -> list[Match | Refusal] | None:
        """None if the key is new. An order that made no match then makes none now."""
        if not self.key:
            return None
        ids = point_of_sale.matches_keyed(self.actor, self.key_at(0), self.key_at(LAST_PLACE))
        rows = Match.seen_by(self.actor).filter(pk__in=ids) if ids else []
        made = {row.key: row for row in rows}
        noted = None if len(made) == self.size else point_of_sale.refusals_noted(self._note_key)
        requests = {row.record["request"] for row in made.values()}
        request, refusals = noted or (None, [])
        if not made and not noted:
            return None
        if requests - {self.request} or request not in (None, self.request):
            cause = _("This Idempotency-Key was already used for a different request.")
            raise Conflict(cause, code="key_reused")
        first = {place: NotFound(detail, code=code) for place, code, detail in refusals}
        cause = _("This order made no match when the batch was first sent. Send it with a new key.")
        return [
            made.get(self.key_at(place)) or first.get(place) or NotFound(cause, code="not_matched")
            for place in range(self.size)
        ]

    def keep_refusals(self, answers: Sequence[Match | Refusal]) -> None:
        """They are no evidence, so they are kept for a day, as a form's answer is."""
        places = enumerate(answers)
        refusals = [[at, one.code, str(one)] for at, one in places if isinstance(one, Refusal)]
        if self.key and refusals:
            Submission.objects.create(key=self._note_key, address=self.request, notes=refusals)

    @cached_property
    def _digest(self) -> str:
        return hashlib.sha256(ascii(self.key).encode()).hexdigest()[:32]

    @property
    def _note_key(self) -> str:
        return f"batch:{self.actor.user.organisation_id}:{self._digest}"
