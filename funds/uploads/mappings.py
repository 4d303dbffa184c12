"""Column mappings kept under a name."""

from collections.abc import Mapping

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Organisation
from audit import ledger
from core.actor import Actor
from core.errors import NotFound, Refusal
from funds.loading import kinds
from funds.models import SavedMapping
from funds.models.uploads import MAPPING_NAME_LENGTH
from funds.uploads import actions


def loadable(actor: Actor) -> list[kinds.LoadKind]:
    return [kind for kind in kinds.in_order() if actor.can(kind.ability)]


def visible_to(actor: Actor, org: str | None = None) -> QuerySet[SavedMapping]:
    allowed = Q(pk=None)
    for kind in loadable(actor):
        allowed |= Q(kind=kind.name, organisation=_owner(kind, actor, org))
    return SavedMapping.objects.filter(allowed)


def named(kind: str, name: str, *, actor: Actor, org: str | None = None) -> SavedMapping:
    actor.require(kinds.named(kind).ability)
    saved = visible_to(actor, org).filter(kind=kind)
    if found := saved.filter(name=name).first():
        return found
    raise NotFound(
        _("No mapping for %(kind)s is saved as %(name)s. The saved ones are: %(names)s.")
        % {"kind": kind, "name": name, "names": ", ".join(one.name for one in saved) or "-"}
    )


def check(name: str, columns: Mapping[str, str]) -> None:
    if not 0 < len(name.strip()) <= MAPPING_NAME_LENGTH:
        raise Refusal(_("A mapping's name has 1 to %s characters.") % MAPPING_NAME_LENGTH)
    if not columns:
        raise Refusal(_("No column was mapped, so there is no mapping to keep."))


@ledger.writing()
def keep(
    kind: str, name: str, columns: Mapping[str, str], *, actor: Actor, org: str | None = None
) -> SavedMapping:
    """Replaces a mapping of the same name."""
    known = kinds.named(kind)
    actor.require(known.ability)
    check(name, columns)
    key = {"kind": kind, "name": name.strip(), "organisation_id": _owner(known, actor, org)}
    saved = SavedMapping.objects.filter(**key).first() or SavedMapping(**key)
    before = saved.columns
    if before != columns:
        saved.columns, saved.saved_by, saved.saved_at = dict(columns), actor.name, timezone.now()
        saved.save()
        ledger.record(
            actions.MAPPING_KEPT,
            saved,
            actor=actor,
            before=before,
            after=saved.columns,
            organisation=saved.organisation_id,
        )
    return saved


@ledger.writing()
def forget(pk: int, *, actor: Actor) -> None:
    saved = visible_to(actor).filter(pk=pk).first()
    if saved is None:
        raise NotFound(_("There is no such mapping."))
    SavedMapping.objects.filter(pk=pk).delete()
    ledger.record(
        actions.MAPPING_REMOVED,
        saved,
        actor=actor,
        before=saved.columns,
        organisation=saved.organisation_id,
    )


def _owner(kind: kinds.LoadKind, actor: Actor, org: str | None) -> int | None:
    if not kind.needs_organisation:
        return None
    if actor.user is not None:
        return actor.user.organisation_id
    return Organisation.objects.filter(name=org or "").values_list("pk", flat=True).first()
