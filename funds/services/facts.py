"""Single records: violations, outside grades, reports, portfolio lines and companies."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model, ProtectedError
from django.utils.translation import gettext as _

from core.actor import Actor
from core.errors import Conflict, NotFound, Refusal
from funds import bulk
from funds.models import (
    ClassSize,
    Company,
    InputValue,
    OutsideGrade,
    Position,
    Removed,
    Report,
    Violation,
)
from funds.services.change import Change, editing
from funds.services.limits import checked

Fact = Company | InputValue | OutsideGrade | Position | Report | Violation
_KINDS = {
    InputValue: "inputs",
    OutsideGrade: "grades",
    Position: "portfolio",
    Report: "reports",
    Violation: "violations",
}
_LEDGER_NAMES: dict[type, str] = {InputValue: "input_value", OutsideGrade: "outside_grade"}
_SUBJECTS = ("share_class", "fund", "company")


def save_fact(fact: Fact, *, actor: Actor, reason: str) -> None:
    """Add a new record, or bring the stored one in line with this one."""
    with editing(actor, reason) as change:
        try:
            fact.full_clean()
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from error
        _check_as_a_file_is(fact)
        if fact.pk is None:
            add(change, [fact])
            return
        stored = _stored(fact)
        after = {
            k: getattr(fact, k) for k in _fields(fact) if getattr(fact, k) != getattr(stored, k)
        }
        alter(change, [(stored, after)] if after else [])


def remove_facts(facts: Sequence[Fact], *, actor: Actor, reason: str) -> None:
    """For what was entered by mistake. The ledger keeps what it said."""
    with editing(actor, reason) as change:
        remove(change, facts)


def remove(change: Change, facts: Sequence[Fact]) -> None:
    for fact in map(_stored, facts):
        _note(change, fact, "removed", before=values_of(fact))
        if kind := _KINDS.get(type(fact)):
            code, day, values = as_row(fact)
            why = {"by": change.actor.name, "reason": change.reason}
            Removed.objects.create(kind=kind, code=code, date=day, values=values, **why)
        if isinstance(fact, Report):  # or its classes' sizes would count in the next total
            ClassSize.objects.filter(share_class__fund=fact.fund, date=fact.date).delete()
        try:
            type(fact).objects.filter(pk=fact.pk).delete()  # the ledger needs its id yet
        except ProtectedError as error:
            raise Conflict(_("%s is in use, and cannot be removed.") % fact) from error


def as_row(fact: Fact) -> tuple[str, date, dict[str, Any]]:
    """A dated record's code (or its company's name), its day, and its other values for JSON."""
    values = values_of(fact)
    code, *_others = [values.pop(name) for name in _SUBJECTS if name in values]
    day = values.pop("date")
    return code, day, {k: v.isoformat() if isinstance(v, date) else v for k, v in values.items()}


def add(change: Change, facts: Sequence[Fact]) -> None:
    """New records of one model."""
    bulk.create(facts)
    for fact in facts:
        _note(change, fact, "added", after=values_of(fact))
        if isinstance(fact, Violation):
            change.violations.append(fact.pk)


def alter(change: Change, edits: Sequence[tuple[Fact, Mapping[str, Any]]]) -> None:
    for fact, after in edits:
        before = values_of(fact)
        if isinstance(fact, OutsideGrade) and fact.source == OutsideGrade.Source.MANAGER:
            change.graded_classes.add(fact.share_class_id)
        for name, value in after.items():
            setattr(fact, name, value)
        fact.save(update_fields=list(after))
        _note(change, fact, "changed", before=before, after=values_of(fact))
        if isinstance(fact, Violation) and after.keys() - {"note"}:
            change.violations.append(fact.pk)


def subject_of(fact: Fact) -> Model:
    """The ledger files each record under the class, fund or company that it is about."""
    return next(filter(None, (getattr(fact, name, None) for name in _SUBJECTS)), fact)


def ledger_name(fact: Fact) -> str:
    return _LEDGER_NAMES.get(type(fact), str(fact._meta.model_name))


def _check_as_a_file_is(fact: Fact) -> None:
    values = values_of(fact)
    if isinstance(fact, Company):
        if checked("funds", str(fact), {"company": fact.name}) != {"company": fact.name}:
            raise Refusal(_("%s cannot be a company's name.") % fact.name)
        return
    if isinstance(fact, InputValue):
        raise TypeError("Only `funds.services.inputs` can check the value of an own input.")
    values.pop("share_class", None)
    values.pop("document", None)
    typed = checked(_KINDS[type(fact)], str(fact), values)
    if isinstance(fact, Position):
        fact.holding = typed["holding"]
    if isinstance(fact, OutsideGrade):
        fact.factors = typed.get("factors") or ""
    if isinstance(fact, Report) and not values.keys() - {"fund", "date"}:
        raise Refusal(_("A report needs at least one figure."))


def _stored(fact: Fact) -> Any:
    if (stored := type(fact).objects.filter(pk=fact.pk).first()) is None:
        raise NotFound(_("%s has been removed meanwhile.") % fact)
    return stored


def _fields(fact: Fact) -> list[str]:
    return [field.name for field in fact._meta.fields if field.editable and not field.primary_key]


def values_of(fact: Fact) -> dict[str, Any]:
    """As a file would give them, and for a grade the load that holds the manager's document."""
    values = {name: getattr(fact, name) for name in _fields(fact)}
    for name, label in (("fund", "code"), ("share_class", "code"), ("company", "name")):
        if values.get(name):
            values[name] = getattr(values[name], label)
    if isinstance(fact, OutsideGrade):
        values["document"] = fact.document_id
    if "grade" in values:
        values["grade"] = f"R{values['grade']}"
    return {name: value for name, value in values.items() if value is not None and value != ""}


def _note(change: Change, fact: Fact, verb: str, **values: Any) -> None:
    change.record(f"{ledger_name(fact)}.{verb}", subject_of(fact), **values)
    if isinstance(fact, InputValue):
        change.inputs.append(fact)
    if isinstance(fact, OutsideGrade) and fact.source == OutsideGrade.Source.MANAGER:
        change.graded_classes.add(fact.share_class_id)
