"""Staff's answer to suggested groupings, and the undoing of a wrong grouping."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from core.actor import Actor
from core.errors import Conflict
from funds import bulk
from funds.models import ClassRole, Suggestion
from funds.services.change import editing
from funds.services.classes import classes_coded, save_classes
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


def ungroup(codes: Iterable[str], *, actor: Actor, reason: str) -> list[str]:
    """Make each class a fund of its own again, and return warnings. It keeps its role."""
    with editing(actor, reason) as change:
        classes = classes_coded(codes)
        for one in classes:
            if one.is_main:
                cause = _("%s is not under another class. Name the class that should leave.")
                raise Conflict(cause % one)
            topic = _("What was loaded for these funds while the class was theirs stays with them")
            change.warn(topic, one.fund.code)
        save_classes(change, {one.code: {"fund": one.code} for one in classes})
        for one in classes:  # or the same grouping would be suggested again at once
            again = Suggestion.objects.filter(share_class=one, role=ClassRole.ORDINARY)
            again.filter(main__fund=one.fund).update(dismissed=True)
    return change.warnings()


def _still_open(ids: Iterable[int]) -> list[Suggestion]:
    wanted = set(ids)
    rows = Suggestion.objects.filter(dismissed=False).select_related("share_class__fund", "main")
    chosen = list(bulk.among(rows, "pk", wanted))
    if len(chosen) < len(wanted):
        raise Conflict(
            _("Some of these suggestions have changed meanwhile. Look at the list again.")
        )
    return chosen
