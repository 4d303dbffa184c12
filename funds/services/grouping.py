"""Staff's answer to suggested groupings."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from core.actor import Actor
from core.errors import Conflict
from funds import bulk
from funds.models import ClassRole, Suggestion
from funds.services.change import editing
from funds.services.classes import save_classes
from funds.services.suggestions import note_roles


def confirm(ids: Iterable[int], *, actor: Actor, reason: str) -> int:
    with editing(actor, reason) as change:
        chosen = _still_open(ids)
        given = {one.share_class.code: {"fund": one.main.code, "role": one.role} for one in chosen}
        save_classes(change, given)
    return len(chosen)


def dismiss(ids: Iterable[int], *, actor: Actor, reason: str) -> int:
    with editing(actor, reason) as change:
        chosen = _still_open(ids)
        bulk.update(Suggestion, ["dismissed"], [(True, one.pk) for one in chosen])
        for one in chosen:
            suggested = {"fund": one.main.code, "role": one.role}
            change.record("suggestion.dismissed", one.share_class, before=suggested)
        note_roles(change, {one.share_class_id for one in chosen if one.role != ClassRole.ORDINARY})
    return len(chosen)


def _still_open(ids: Iterable[int]) -> list[Suggestion]:
    wanted = set(ids)
    rows = Suggestion.objects.filter(dismissed=False).select_related("share_class__fund", "main")
    chosen = list(bulk.among(rows, "pk", wanted))
    if len(chosen) < len(wanted):
        raise Conflict(
            _("Some of these suggestions have changed meanwhile. Look at the list again.")
        )
    return chosen
