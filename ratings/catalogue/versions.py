"""Finding method versions, adding one, and making one active."""

import hashlib
from typing import Any

from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from core.abilities import Ability
from core.actor import Actor
from core.errors import NotFound
from ratings import methods
from ratings.catalogue import actions, events
from ratings.models.runs import MethodVersion

Status = MethodVersion.Status
LIVE = (Status.ACTIVE, Status.PENDING, Status.DRAFT)


def digest_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def published_method_id() -> str | None:
    return next(filter(None, events.official_method()), None)


def official_method_id() -> str:
    """That of the run last published or, until there is one, the default."""
    return published_method_id() or methods.DEFAULT


def place_of(version: MethodVersion) -> tuple[bool, str]:
    """The order in which methods are shown: our own two first."""
    return version.method_id not in (methods.RECOMMENDED, methods.DEFAULT), version.method_id


def active_versions() -> list[MethodVersion]:
    return sorted(MethodVersion.objects.filter(status=Status.ACTIVE), key=place_of)


def live_versions() -> QuerySet[MethodVersion]:
    return MethodVersion.objects.filter(status__in=LIVE).order_by("method_id", "-number")


def choices() -> list[tuple[str, str]]:
    return [(one.method_id, f"{one.file_title} · {one.method_id}") for one in active_versions()]


def active_or_none(method_id: str) -> MethodVersion | None:
    return MethodVersion.objects.filter(method_id=method_id, status=Status.ACTIVE).first()


def active_version(method_id: str) -> MethodVersion:
    if version := active_or_none(method_id):
        return version
    known = ", ".join(one.method_id for one in active_versions())
    if not known:
        raise NotFound(_("No method is installed. Run `suitability init`."))
    cause = _("There is no approved method named %(id)s. The methods are: %(known)s.")
    raise NotFound(cause % {"id": method_id[:60], "known": known})


def numbered(method_id: str, number: int) -> MethodVersion:
    if version := MethodVersion.objects.filter(method_id=method_id, number=number).first():
        return version
    raise NotFound(
        _("Method %(id)s has no version %(number)s.") % {"id": method_id, "number": number}
    )


def shown(method_id: str) -> MethodVersion:
    """The active version or, of a method not yet approved, the latest."""
    family = MethodVersion.objects.filter(method_id=method_id).order_by("-number")
    return active_or_none(method_id) or family.first() or active_version(method_id)


def predecessor(version: MethodVersion) -> MethodVersion | None:
    """What a version replaces, or would: the one that a reader wants it compared with."""
    approved = MethodVersion.objects.filter(method_id=version.method_id).order_by(
        "-activated_at", "-pk"
    )
    if version.activated_at:
        approved = approved.filter(activated_at__lte=version.activated_at).exclude(pk=version.pk)
    found = approved.exclude(activated_at=None).first() or version.based_on
    while found and not found.activated_at and found.based_on:
        found = found.based_on
    return found


@ledger.writing()
def install_bundled(*, actor: Actor) -> list[MethodVersion]:
    """Add the bundled files that are new here. A method that the firm lacks is active at once;
    a changed file of one that it has is a draft, and replaces nothing without sign-off."""
    stored = set(MethodVersion.objects.values_list("method_id", "digest"))
    known = {method_id for method_id, _digest in stored}
    added = []
    for method_id, text in methods.bundled().items():
        if (method_id, digest_of(text)) not in stored:
            actor.require(Ability.DRAFT_METHODS)
            based_on = active_or_none(method_id)
            added.append(add(method_id, text, actor=actor, bundled=True, based_on=based_on))
            if method_id not in known:
                activate(added[-1], actor=actor)
    return added


def add(method_id: str, text: str, *, actor: Actor, **fields: Any) -> MethodVersion:
    """The method's next version, as a draft. The caller holds the ledger's lock."""
    last = MethodVersion.objects.filter(method_id=method_id).aggregate(last=Max("number"))["last"]
    version = MethodVersion.objects.create(
        method_id=method_id,
        number=(last or 0) + 1,
        text=text,
        digest=digest_of(text),
        author=actor.user,
        created_by=actor.name,
        **fields,
    )
    after = {"digest": version.digest, "based_on": version.based_on, "bundled": version.bundled}
    ledger.record(
        actions.DRAFTED, version, actor=actor, after=after, reason=version.note, seals=[version]
    )
    return version


def activate(version: MethodVersion, *, actor: Actor, reason: str = "") -> None:
    """The caller holds the ledger's lock, and has the sign-off."""
    if retired := active_or_none(version.method_id):
        set_status(retired, Status.RETIRED)
    version.status, version.activated_at = Status.ACTIVE, timezone.now()
    version.save(update_fields=["status", "activated_at"])
    ledger.record(
        actions.ACTIVATED,
        version,
        actor=actor,
        before=retired and {"version": retired.number, "digest": retired.digest},
        after={"version": version.number, "digest": version.digest, "at": version.activated_at},
        reason=reason,
    )


def set_status(version: MethodVersion, status: str) -> None:
    version.status = status
    version.save(update_fields=["status"])
