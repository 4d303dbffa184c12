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
from investors import actions, filing, lookup, trail
from investors.models import HistoryEntry, Investor
from investors.models.people import mask
from investors.rules import capacity, identity, refs
from investors.services import delivery, sweep

EDITABLE = ("name", "birth_date", "email", "id_number", "qualified", "capacity_basis")
EARLIEST = identity.EARLIEST


@ledger.writing()
def add_investor(*, actor: Actor, ref: str, name: str, kind: str, **profile: Any) -> Investor:
    """`profile` takes birth_date, email, id_number and qualified."""
    actor.require(Ability.MANAGE_INVESTORS)
    organisation = lookup.organisation_of(actor)
    investor = Investor(
        organisation=organisation, ref=ref, name=name, kind=kind, created_by=actor.name, **profile
    )
    _check(investor)
    filing.of_refs(organisation.pk, [ref])
    _check_ref(investor)
    if investor.capacity_basis:  # so that the history shows who recorded it
        raise Refusal(_("Add the investor first, then record the basis."), code="invalid")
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
    if "capacity_basis" in changes and investor.capacity_basis and not may_have_basis(investor):
        cause = _("A basis of full capacity is for a person aged 16 or 17.")
        raise Refusal(cause, code="invalid")
    if changes:
        investor.derive()
        investor.save(update_fields=[*changes, "minor_until"])
        entry = entry_for(investor, HistoryEntry.Kind.EDITED, actor, changes=changes, note=reason)
        trail.store(actions.EDITED, entry, actor=actor, fields=list(changes))
        if "email" in changes:
            delivery.mail_again([investor.pk], actor=actor)
        sweep.of_investors([investor.pk], actor=actor)
    return investor


def apply(investor: Investor, profile: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Set the editable fields that differ, and give each one's before and after."""
    changes = {}
    for field in EDITABLE:
        before = getattr(investor, field)
        after = profile.get(field, before)
        # A program that sends back what it read sends the masked number.
        if after != before and not (field == "id_number" and after == mask(before)):
            setattr(investor, field, after)
            changes[field] = [_as_history(field, before), _as_history(field, after)]
    return changes


def may_have_basis(investor: Investor) -> bool:
    """Whether they are of the age at which living on one's own earnings gives full capacity."""
    born = (investor.birth_date, investor.identity.birth_date)
    first, end = (capacity.begins_on(born, self_supporting=basis) for basis in (True, False))
    return first is not None and end is not None and first <= clock.today() < end


def doubts(investor: Investor) -> list[str]:
    """What is odd about the identity number, without repeating any of it."""
    return doubts_of(investor.identity, investor.birth_date)


def doubts_of(read: identity.Reading, birth_date: date | None) -> list[str]:
    found = []
    if read.wrong_check_digit:
        found.append(_("The identity number's check digit is wrong"))
    if read.impossible_date:
        found.append(_("The identity number holds no possible birth date"))
    if read.birth_date and birth_date not in (None, read.birth_date):
        found.append(
            _("The birth date differs from the identity number's, so the more careful age is taken")
        )
    return found


def warnings(investor: Investor) -> list[str]:
    """What staff should check about one investor."""
    found = doubts(investor)
    if others := lookup.others_like(investor):
        found.append(_("This may be the same investor as %s") % ", ".join(others))
    return found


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


def _check_ref(investor: Investor) -> None:
    """A look-alike with another name is let in, and `warnings` tells of it."""
    ref = investor.ref
    theirs = Investor.unscoped.filter(organisation=investor.organisation)
    for other, name in lookup.look_alikes(theirs, [ref])[ref].items():
        if refs.spelling(other) == refs.spelling(ref) or name == investor.name:
            cause = _("You already have an investor with the ref %s.")
            raise Conflict(cause % other, code="ref_taken")
    if refs.is_rounded(ref):
        raise Refusal(lookup.rounded(), code="invalid")


def _as_history(field: str, value: Any) -> Any:
    if field == "id_number":
        return mask(value)
    return value.isoformat() if isinstance(value, date) else value
