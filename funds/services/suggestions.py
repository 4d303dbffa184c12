"""Keep the list of suggested groupings in step with the names."""

from funds import bulk
from funds.models import ShareClass, Suggestion
from funds.naming import Named, suggest
from funds.services.change import Change


def refresh(change: Change | None = None) -> None:
    """One that was dismissed stays so, for as long as the names suggest the same."""
    alike = Suggestion.objects.of_graded_shares().values_list("share_class", "role")
    before = set(alike.all())
    wanted = _suggested()
    stored = Suggestion.objects.values_list("pk", "share_class", "main", "role")
    ids = {(one, main, role): pk for pk, one, main, role in stored}
    for batch in bulk.batched(ids[key] for key in ids.keys() - wanted):
        Suggestion.objects.filter(pk__in=batch).delete()
    new = [(*key, False) for key in sorted(wanted - ids.keys())]
    bulk.insert(Suggestion, ["share_class", "main", "role", "dismissed"], new)
    if change:
        note_roles(change, {pk for pk, _role in before ^ set(alike.all())})


def note_roles(change: Change, class_ids: set[int]) -> None:
    """Starting or ceasing to look like a graded share moves a grade as a new role does."""
    for pk in class_ids.difference(change.added_classes):
        change.changed_classes.setdefault(pk, ["role"])


def add_missing() -> None:
    """Suggest for the classes that have no suggestion, and leave the stored ones as they are."""
    known = set(Suggestion.objects.values_list("share_class", flat=True))
    new = [(*key, False) for key in sorted(_suggested()) if key[0] not in known]
    bulk.insert(Suggestion, ["share_class", "main", "role", "dismissed"], new)


def _suggested() -> set[tuple[int, int, str]]:
    fields = ("pk", "code", "name", "role", "fund__code", "fund__company", "fund__category")
    classes = (Named(*row) for row in ShareClass.objects.values_list(*fields))
    return {(one.id, main.id, role) for one, main, role in suggest(classes)}
