"""Staff's own category names, which extend and outrank the built-in ones."""

from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from core.abilities import Ability
from core.actor import Actor
from core.errors import NotFound, Refusal
from funds.categories import Category
from funds.models import CategoryName, Fund
from funds.models.master import NAME_LENGTH
from funds.services.terms import edit_terms
from funds.uploads import actions


@ledger.writing()
def define(name: str, category: str, *, actor: Actor, reason: str) -> int:
    """Give a name a category, or with "" keep it from having one.

    Funds that were left open under that name take the category; the answer is how many.
    """
    from funds.reading.category_names import key_of  # the package imports pyarrow

    actor.require(Ability.EDIT_FUNDS)
    reason, name = ledger.required_reason(reason), name.strip()
    key = key_of(name)
    if not key or max(len(name), len(key)) > NAME_LENGTH:
        raise Refusal(_("A category name needs letters, and has %s at most.") % NAME_LENGTH)
    if key in map(key_of, Category.values):
        raise Refusal(_("%s is one of our own categories, and keeps its meaning.") % name)
    if category and category not in Category.values:
        raise Refusal(_("This must be one of: %s.") % ", ".join(Category.values))

    entry = CategoryName.objects.filter(key=key).first() or CategoryName(key=key)
    before = {"category": entry.category} if entry.pk else None
    entry.name, entry.category = name, category
    entry.saved_by, entry.saved_at = actor.name, timezone.now()
    entry.save()
    after = {"category": category}
    ledger.record(
        actions.CATEGORY_NAME_SET, entry, actor=actor, before=before, after=after, reason=reason
    )
    waiting = Fund.objects.without_category().values_list("code", "stated_category")
    edits = {code: after for code, stated in waiting if category and key_of(stated) == key}
    return edit_terms(edits, actor=actor, reason=reason) if edits else 0


@ledger.writing()
def remove(pk: int, *, actor: Actor, reason: str) -> None:
    """Funds keep the categories that they have."""
    actor.require(Ability.EDIT_FUNDS)
    reason = ledger.required_reason(reason)
    entry = CategoryName.objects.filter(pk=pk).first()
    if entry is None:
        raise NotFound(_("There is no such category name."))
    before = {"category": entry.category}
    CategoryName.objects.filter(pk=pk).delete()
    ledger.record(actions.CATEGORY_NAME_REMOVED, entry, actor=actor, before=before, reason=reason)
