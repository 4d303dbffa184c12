"""Finding investors, within what the actor may see."""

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
from investors.models import Investor

LAPSING_WITHIN = timedelta(days=30)
COMMON = 20_000  # investors


def by_ref(actor: Actor, ref: str, organisation: str = "") -> Investor:
    """Those who read every organisation must name one where two use the ref."""
    rows = _indexed(actor).filter(ref=ref).select_related("organisation", "assessment")
    if organisation:
        rows = rows.filter(organisation__name=organisation)
    found = list(rows[:2])
    if not found:
        raise unknown(ref)
    if len(found) > 1:
        raise Conflict(_("Several organisations use the ref %s: name one.") % ref, code="ambiguous")
    return found[0]


def unknown(ref: str) -> NotFound:
    return NotFound(_("There is no investor with the ref %s.") % ref, code="unknown_investor")


def with_ref(actor: Actor, ref: str) -> QuerySet:
    return _indexed(actor).filter(ref=ref).values("pk")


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
        return investors.filter(conversion__isnull=False)
    ordinary, today = investors.filter(conversion=None), clock.today()
    soon = ordinary.filter(lapses_on__gt=today, lapses_on__lte=today + LAPSING_WITHIN)
    return {
        "lapsing": soon.order_by("lapses_on"),
        "lapsed": ordinary.filter(lapses_on__lte=today).order_by("-lapses_on"),
        "unconfirmed": ordinary.filter(unconfirmed=True),
        "unassessed": ordinary.filter(lapses_on=None),
    }[standing]


def managed(actor: Actor, investor: Investor) -> Investor:
    """The investor as stored now, for a service that is about to change something of theirs."""
    actor.require(Ability.MANAGE_INVESTORS)
    return Investor.find(actor, investor.pk, "assessment", "conversion")


def organisation_of(actor: Actor, name: str | None = None) -> Organisation:
    """A distributor works in their own; anyone else names one."""
    known = Organisation.objects.all()
    if not actor.can(Ability.READ_ALL_INVESTORS):
        known = known.filter(pk=actor.user.organisation_id)
    elif not name:
        raise NotFound(_("Name the organisation that the investors belong to (--org)."))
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
    return [_starts(*spelling) for spelling in sorted(spellings)]


def _starts(field: str, text: str) -> Q:
    if connection.vendor == "sqlite":  # its LIKE ignores case, and so the index
        return Q(**{f"{field}__gte": text, f"{field}__lt": text + "\U0010ffff"})
    return Q(**{f"{field}__startswith": text})
