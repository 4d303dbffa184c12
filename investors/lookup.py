"""Finding investors, within what the actor may see."""

from collections import defaultdict
from collections.abc import Collection
from datetime import timedelta

from django.db import connection
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Organisation
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, NotFound
from core.queries import FoundFirst
from funds import controls
from funds.bulk import among
from investors import filing
from investors.models import Investor
from investors.rules import refs
from investors.standing import ordinary

LAPSING_WITHIN = timedelta(days=30)
COMMON = 20_000  # investors


def by_ref(actor: Actor, ref: str, organisation: str = "") -> Investor:
    """Those who read every organisation must name one where two use the ref."""
    rows = _indexed(actor).select_related("organisation", "assessment")
    for owner in filing.under_way():
        if actor.can(Ability.READ_ALL_INVESTORS) or owner == actor.user.organisation_id:
            filing.of_refs(owner, [ref])
    if organisation:
        rows = rows.filter(organisation__name=organisation)
    found = list(rows.filter(ref=ref)[:2]) or list(rows.filter(ref=stored_ref(rows, ref))[:2])
    if len(found) > 1:
        raise Conflict(_("Several organisations use the ref %s: name one.") % ref, code="ambiguous")
    return found[0]


def look_alikes(rows: QuerySet[Investor], given: Collection[str]) -> dict[str, dict[str, str]]:
    """For each ref, the names of those among `rows` whose ref is, or looks like, that one."""
    likenesses = {ref: refs.likeness(ref) for ref in given}
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for column in ("ref", "ref_likeness"):
        for ref, name in among(rows.values_list("ref", "name"), column, set(likenesses.values())):
            found[refs.likeness(ref)][ref] = name
    return {ref: found[likeness] for ref, likeness in likenesses.items()}


def others_like(investor: Investor) -> list[str]:
    """The refs in their organisation that look like theirs."""
    theirs = Investor.unscoped.filter(organisation=investor.organisation_id)
    return sorted(set(look_alikes(theirs, [investor.ref])[investor.ref]) - {investor.ref})


def stored_ref(rows: QuerySet[Investor], ref: str) -> str:
    """The ref among `rows` that this spelling surely means."""
    alike = look_alikes(rows, [ref])[ref]
    if (found := refs.meant(ref, alike)) is None:
        raise unknown(ref, alike)
    return found


def unknown(ref: str, alike: Collection[str] = ()) -> NotFound:
    causes = [_("There is no investor with the ref %s.") % ref, hint(ref, alike)]
    return NotFound(" ".join(filter(None, causes)), code="unknown_investor")


def hint(ref: str, alike: Collection[str]) -> str:
    """What may have become of a ref that names nobody."""
    if alike:
        return _("It looks like %s: write the ref exactly.") % ", ".join(sorted(alike))
    return rounded() if refs.is_rounded(ref) else ""


def rounded() -> str:
    return _("A spreadsheet has rounded this ref. Give all of its digits.")


def with_ref(actor: Actor, ref: str) -> QuerySet:
    rows = _indexed(actor)
    return rows.filter(ref=refs.meant(ref, look_alikes(rows, [ref])[ref]) or ref).values("pk")


def matching(actor: Actor, text: str) -> QuerySet:
    """The ids of those whose ref or name starts with `text`, found by index alone."""
    rows = _indexed(actor).values("pk")
    first, *others = map(rows.filter, _beginnings(text))
    return first.union(*others, all=True)


def search(rows: QuerySet, actor: Actor, text: str) -> QuerySet:
    """Those investors, or investors' records, among `rows` whom `matching` finds.

    Where very many match, a page fills sooner by reading the list in its own order."""
    ids, are_investors = matching(actor, text[:200]), rows.model is Investor
    if not list(ids[COMMON : COMMON + 1]):
        return rows.filter(pk__in=FoundFirst(ids)) if are_investors else theirs(rows, ids)
    begins = Q(*_beginnings(text[:200]), _connector=Q.OR)
    owner = Investor.unscoped.filter(begins, pk=OuterRef("investor"))
    return rows.filter(begins if are_investors else Exists(owner))


def theirs(rows: QuerySet, investor_ids: QuerySet) -> QuerySet:
    """By way of the rows' own ids, or a planner may walk the whole organisation in list order."""
    own = rows.model.unscoped.filter(investor__in=investor_ids).values("pk")
    return rows.filter(pk__in=FoundFirst(own))


def with_standing(investors: QuerySet, standing: str) -> QuerySet:
    if standing == "professional":
        return investors.filter(conversion__isnull=False).exclude(ordinary())
    rest, today = investors.filter(ordinary()), clock.today()
    soon = rest.filter(lapses_on__gt=today, lapses_on__lte=today + LAPSING_WITHIN)
    return {
        "lapsing": soon.order_by("lapses_on"),
        "lapsed": rest.filter(lapses_on__lte=today).order_by("-lapses_on"),
        "unconfirmed": rest.filter(unconfirmed=True),
        "unassessed": rest.filter(lapses_on=None),
    }[standing]


def managed(actor: Actor, investor: Investor) -> Investor:
    """The investor as stored now, for a service that is about to change something of theirs."""
    actor.require(Ability.MANAGE_INVESTORS)
    return by_id(actor, investor.pk)


def by_id(actor: Actor, pk: int) -> Investor:
    """With all that loads have said of them."""
    filing.of_investors(Investor.seen_by(actor).filter(pk=pk))
    return Investor.find(actor, pk, "assessment", "conversion")


def organisation_of(actor: Actor, name: str | None = None) -> Organisation:
    """A distributor works in their own; anyone else names one."""
    known = Organisation.objects.all()
    if not actor.can(Ability.READ_ALL_INVESTORS):
        known = known.filter(pk=actor.user.organisation_id)
    elif not name:
        cause = _("Name the organisation that the investors belong to (%s).")
        raise NotFound(cause % controls.ORGANISATION)
    if (found := (known.filter(name=name) if name else known).first()) is None:
        raise NotFound(_("There is no organisation named %s that you can use.") % (name or "''"))
    return found


def _indexed(actor: Actor) -> QuerySet[Investor]:
    """Each index starts with the organisation, so a search of all of them must name them all."""
    rows = Investor.seen_by(actor)
    if actor.can(Ability.READ_ALL_INVESTORS):
        return rows.filter(organisation__in=list(Organisation.objects.values_list("pk", flat=True)))
    return rows


def _beginnings(text: str) -> list[Q]:
    spellings = {("ref", text), ("ref", text.upper()), ("name", text), ("name", text.title())}
    spellings.add(("ref", refs.tidy(text)))
    return [_starts(*spelling) for spelling in sorted(spellings)]


def _starts(field: str, text: str) -> Q:
    if connection.vendor == "sqlite":  # its LIKE ignores case, and so the index
        return Q(**{f"{field}__gte": text, f"{field}__lt": text + "\U0010ffff"})
    return Q(**{f"{field}__startswith": text})
