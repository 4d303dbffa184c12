"""The hidden field that says which form this is, and what its page had seen."""

import secrets
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Self

from django import template
from django.core import signing
from django.template.defaulttags import CsrfTokenNode
from django.utils.html import format_html
from django.utils.translation import gettext as _

from core.errors import Refusal

FIELD = "_stamp"

register = template.Library()


@dataclass
class Stamp:
    """`head` is the ledger's last event, and `shown` has a digest of each filled field."""

    head: int
    shown: dict[str, str] = field(default_factory=dict)

    def signed(self) -> str:
        """Different at each call, so that it is the key of one form."""
        content = [secrets.token_hex(8), self.head, self.shown]
        return signing.dumps(content, salt=FIELD, compress=True)

    @classmethod
    def read(cls, text: str) -> Self:
        try:
            _key, head, shown = signing.loads(text, salt=FIELD)
        except signing.BadSignature:
            raise Refusal(_("This form is no longer valid. Open its page again.")) from None
        return cls(head, shown)


current: ContextVar[Stamp | None] = ContextVar("stamp", default=None)
"""The stamp for the forms of the page that is being made."""


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Stands in for Django's tag, which every form that posts must have."""
    token, stamp = CsrfTokenNode().render(context), current.get()
    if stamp is None:
        return token
    return format_html('{}<input type="hidden" name="{}" value="{}">', token, FIELD, stamp.signed())
