"""Stating the values of methods' own inputs, by hand or from a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from core import clock
from core.actor import Actor
from core.errors import Refusal
from funds import bulk, declared
from funds.declared import Declared
from funds.models import Company, Fund, InputValue
from funds.services import facts
from funds.services.change import Change, editing

Subject = Fund | Company
Place = tuple[Subject, str, date]
"""Whose value it is, of which input, and from which day."""


@dataclass(frozen=True)
class Stated:
    added: list[InputValue]
    corrected: list[tuple[InputValue, str]]  # each with the value that it had
    warnings: list[str]


def enter(
    name: str, day: date, typed: Mapping[Subject, str], *, actor: Actor, reason: str
) -> Stated:
    """Values of one input from one day, each written as a file's cell may be."""
    with editing(actor, reason) as change:
        if not (one := declared.by_name().get(name)):
            raise Refusal(_("No method declares an input named %s.") % name)
        if day > clock.today():
            raise Refusal(too_early())
        if any(isinstance(subject, Company) != one.of_company for subject in typed):
            raise Refusal(needs_subject(one))
        return state(change, {(whose, name, day): read(one, text) for whose, text in typed.items()})


def read(one: Declared, text: str) -> str:
    """A typed value as it is stored."""
    from funds.reading.habits import Context, Habits
    from funds.reading.input_kind import cell_of
    from funds.reading.problems import BadCell

    cell = cell_of(one)
    try:
        value = cell.read(text, Context(Habits(decimal="point")))
    except BadCell as error:
        raise Refusal(error.typed) from error
    if value is None:
        raise Refusal(_("This is no value. Leave it blank, or give one."))
    return one.stored(cell.python(value))


def too_early() -> str:
    return _("Record a value on or after the day from which it holds.")


def needs_subject(one: Declared) -> str:
    if one.of_company:
        return _("%s is recorded for a company: give its name, or a fund that has one.") % one.label
    return _("%s is recorded for a fund: give its code.") % one.label


def state(change: Change, values: Mapping[Place, str]) -> Stated:
    """Store values that have been checked. One for a day that has a value corrects it."""
    subjects = {subject for subject, _name, _day in values}
    mine = Q(fund__in=bulk.listed([one.pk for one in subjects if isinstance(one, Fund)]))
    mine |= Q(company__in=bulk.listed([one.pk for one in subjects if isinstance(one, Company)]))
    rows = InputValue.objects.filter(mine, input__in={name for _whose, name, _day in values})
    stored = {
        (facts.subject_of(row), row.input, row.date): row
        for row in rows.select_related("fund", "company").order_by("date")
    }
    latest = {(subject, name): day for subject, name, day in stored}
    added, corrected, edits = [], [], []
    for (subject, name, day), value in values.items():
        if (old := stored.get((subject, name, day))) is None:
            whose = {"fund" if isinstance(subject, Fund) else "company": subject}
            added.append(InputValue(input=name, date=day, value=value, **whose))
        elif old.value != value:
            corrected.append((old, old.value))
            edits.append((old, {"value": value}))
        else:
            continue
        if (later := latest.get((subject, name), day)) > day:
            topic = _("These have a later value, which still holds from its own date")
            change.warn(topic, f"{subject} {later}")
    facts.add(change, added)
    facts.alter(change, edits)
    return Stated(added, corrected, change.warnings())
