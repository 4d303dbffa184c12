"""Which questionnaire is in use, and putting a new version in its place."""

from django.utils.translation import gettext as _

from audit import ledger
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, NotFound, Refusal
from investors import actions
from investors.models import Investor, Questionnaire
from investors.rules import questionnaire


def current(investor_kind: str) -> Questionnaire:
    """The bundled one, unsaved, until it is first answered or the firm installs its own."""
    if investor_kind not in Investor.Kind.values:
        raise NotFound(_("The kind of investor is person, organisation or product."))
    kind = "person" if investor_kind == Investor.Kind.PERSON else "organisation"
    stored = Questionnaire.objects.filter(kind=kind).order_by("-version").first()
    return stored or _row(questionnaire.bundled(kind))


@ledger.writing()
def install(source: str | bytes, *, actor: Actor, reason: str = "") -> Questionnaire:
    """For compliance, or whoever runs the server. Earlier assessments keep their version."""
    actor.require(Ability.PROPOSE)
    actor.require(Ability.READ_ALL_INVESTORS)
    try:
        new = _row(questionnaire.parse(source))
    except ValueError as error:
        raise Refusal(_("The questionnaire is not valid:") + f"\n{error}") from None
    in_use = current(new.kind)
    if new.content == in_use.content:
        return in_use
    if new.version <= in_use.version:
        raise Conflict(
            _("Version %s is in use: give the new one a higher number.") % in_use.version
        )
    return keep(new, actor=actor, reason=reason)


def keep(row: Questionnaire, *, actor: Actor, reason: str = "") -> Questionnaire:
    if row.pk is None:
        row.recorded_by = actor.name
        row.save()
        ledger.record(actions.QUESTIONNAIRE, row, actor=actor, reason=reason, seals=[row])
    return row


def _row(form: questionnaire.Form) -> Questionnaire:
    content = form.model_dump(mode="json", exclude_defaults=True)
    return Questionnaire(kind=form.kind, version=form.version, content=content)
