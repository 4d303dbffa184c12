"""Keep the list of suggested groupings in step with the names."""

from funds import bulk
from funds.models import ShareClass, Suggestion
from funds.naming import Named, suggest


def refresh() -> None:
    """One that was dismissed stays so, for as long as the names suggest the same."""
    fields = ("pk", "code", "name", "role", "fund__code", "fund__company", "fund__category")
    classes = (Named(*row) for row in ShareClass.objects.values_list(*fields))
    wanted = {(one.id, main.id, role) for one, main, role in suggest(classes)}
    stored = Suggestion.objects.values_list("pk", "share_class", "main", "role")
    ids = {(one, main, role): pk for pk, one, main, role in stored}
    for batch in bulk.batched(ids[key] for key in ids.keys() - wanted):
        Suggestion.objects.filter(pk__in=batch).delete()
    new = [(*key, False) for key in sorted(wanted - ids.keys())]
    bulk.insert(Suggestion, ["share_class", "main", "role", "dismissed"], new)
