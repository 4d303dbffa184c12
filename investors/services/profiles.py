"""Adding an investor and changing their profile."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from audit import ledger
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from investors import actions, lookup, trail
from investors.models import HistoryEntry, Investor
from investors.models.people import mask
from investors.services import delivery

EDITABLE = ("name", "birth_date", "email", "id_number", "qualified")
EARLIEST = date(1900, 1, 1)


@ledger.writing()
def add_investor(*, actor: Actor, ref: str, name: str, kind: str, **profile: Any) -> Investor:
    """`profile` takes birth_date, email, id_number and qualified."""
    actor.require(Ability.MANAGE_INVESTORS)
    organisation = lookup.organisation_of(actor)
    investor = Investor(
        organisation=organisation, ref=ref, name=name, kind=kind, created_by=actor.name, **profile
    )
    _check(investor)
    if Investor.unscoped.filter(organisation=organisation, ref=ref).exists():
        raise Conflict(_("You already have an investor with the ref %s.") % ref, code="ref_taken")
    investor.save()
    trail.log_added([investor], actor=actor)
    return investor


@ledger.writing()
def edit_investor(
    investor: Investor, profile: Mapping[str, Any], *, actor: Actor, reason: str = ""
) -> Investor:
    """The ref and the kind never change: past records rest on them."""
    investor = lookup.managed(actor, investor)
    changes = apply(investor, profile)
    _check(investor)
    if changes:
        investor.save(update_fields=list(changes))
        entry = entry_for(investor, HistoryEntry.Kind.EDITED, actor, changes=changes, note=reason)
        trail.store(actions.EDITED, entry, actor=actor, fields=list(changes))
        if "email" in changes:
            delivery.mail_again([investor.pk], actor=actor)
    return investor


def apply(investor: Investor, profile: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Set the editable fields that differ, and give each one's before and after."""
    changes = {}
    for field in EDITABLE:
        before = getattr(investor, field)
        if (after := profile.get(field, before)) != before:
            setattr(investor, field, after)
            changes[field] = [_as_history(field, before), _as_history(field, after)]
    return changes


def entry_for(investor: Investor, kind: str, actor: Actor, **fields: Any) -> HistoryEntry:
    return HistoryEntry(
        organisation_id=investor.organisation_id,
        investor=investor,
        kind=kind,
        recorded_by=actor.name,
        **fields,
    )


def faults(kind: str, birth_date: date | None, email: str | None) -> dict[str, str]:
    """By field. No message repeats a value, since messages may be logged."""
    found = {}
    if birth_date and kind != Investor.Kind.PERSON:
        found["birth_date"] = _("Only a person has a birth date.")
    elif birth_date and not EARLIEST <= birth_date <= clock.today():
        found["birth_date"] = _("A birth date lies between 1900 and today.")
    if email:
        try:
            validate_email(email)
        except ValidationError:
            found["email"] = _("This is not an email address.")
    return found


def field_title(field: str) -> str:
    return str(capfirst(getattr(Investor, field).field.verbose_name))


def _check(investor: Investor) -> None:
    if found := faults(investor.kind, investor.birth_date, investor.email):
        raise Refusal(" ".join(found.values()), code="invalid")
    others = {field.name for field in Investor._meta.fields} - {"ref", "kind", *EDITABLE}
    try:
        investor.clean_fields(exclude=others)
    except ValidationError as error:
        causes = (f"{field_title(name)}: {texts[0]}" for name, texts in error.message_dict.items())
        raise Refusal(" ".join(causes), code="invalid") from None


def _as_history(field: str, value: Any) -> Any:
    if field == "id_number":
        return mask(value)
    return value.isoformat() if isinstance(value, date) else value
