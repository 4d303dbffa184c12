"""Getting a notice to its holder: by mail, with retries, or through the distributor."""

import logging
from collections.abc import Collection, Iterator
from datetime import timedelta

from django.conf import settings
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import canonical, ledger
from audit.models import Event
from audit.verification import Fault
from audit.verification.seals import KeySet
from core import jobs, mail
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict
from core.locks import try_lock
from funds.bulk import batched
from investors import actions, trail
from investors.aftercare_actions import MAIL_RESTARTED
from investors.models import Notice

logger = logging.getLogger(__name__)

ATTEMPTS = 8  # over about ten hours
FIRST_RETRY = timedelta(minutes=5)
ROUND = 50


@ledger.writing()
def acknowledge(notice: Notice, *, actor: Actor, note: str = "") -> Notice:
    """Record that the holder has received it. Safe to repeat: the first record stands."""
    actor.require(Ability.MANAGE_INVESTORS)
    notice = Notice.find(actor, notice.pk, "investor", "share_class")
    if notice.status != Notice.Status.ACKNOWLEDGED:
        notice.status, notice.mail_due_at, notice.note = Notice.Status.ACKNOWLEDGED, None, note
        notice.acknowledged_at, notice.acknowledged_by = timezone.now(), actor.name
        notice.save(update_fields=notice.mutable_fields)
        digest = canonical.digest([notice.acknowledged_at, actor.name, note])
        trail.log(actions.ACKNOWLEDGED, notice, actor=actor, notices=[notice.pk], digest=digest)
    return notice


def mail_again(investor_ids: Collection[int], *, actor: Actor) -> None:
    """These investors have a new address, so their undelivered notices get a new start."""
    waiting = Notice.unscoped.filter(closed_at=None, status__in=Notice.UNDELIVERED)
    for ids in batched(investor_ids):
        theirs = waiting.filter(investor__in=ids)
        theirs.filter(investor__email="").update(mail_due_at=None)
        if theirs.exclude(investor__email="").update(
            status=Notice.Status.PENDING, attempts=0, mail_due_at=timezone.now()
        ):
            wake(actor)


def ability_to_resend(actor: Actor) -> Ability:
    """A distributor mails its own notices again, and compliance those of any distributor."""
    return Ability.APPROVE if actor.can(Ability.APPROVE) else Ability.MANAGE_INVESTORS


def unmailed(actor: Actor) -> QuerySet:
    """Open notices whose holder has an address, and whose mail was tried but did not get out."""
    waiting = Notice.seen_by(actor).filter(closed_at=None, status__in=Notice.UNDELIVERED)
    return waiting.filter(attempts__gt=0).exclude(investor__email="")


@ledger.writing()
def resend(notice: Notice | None = None, *, actor: Actor) -> int:
    """Start the attempts afresh, for one notice or all that are `unmailed`. Gives how many."""
    actor.require(ability_to_resend(actor))
    rows = unmailed(actor)
    if notice:
        rows = rows.filter(pk=Notice.find(actor, notice.pk).pk)
    if not _has_mail_server():
        cause = _("No mail server is set up, so nothing can be mailed. Ask the administrator.")
        raise Conflict(cause, code="no_mail_server")
    found = list(rows.order_by("pk").values_list("pk", "investor", "organisation"))
    for batch in batched(found):
        ids, investors, organisations = (sorted(set(column)) for column in zip(*batch, strict=True))
        Notice.unscoped.filter(pk__in=ids).update(
            status=Notice.Status.PENDING, attempts=0, mail_due_at=timezone.now()
        )
        ledger.record(
            MAIL_RESTARTED,
            notice or "",
            actor=actor,
            after={"notices": ids},
            investors=investors,
            organisation=organisations[0] if len(organisations) == 1 else None,
        )
    if found:
        wake(actor)
    return len(found)


def _has_mail_server() -> bool:
    return "filebased" not in settings.EMAIL_BACKEND


def address_on_file(notice: Notice) -> str:
    """The holder's address when the notice was mailed, by the history of their profile."""
    edits = notice.investor.history.filter(
        recorded_at__gt=notice.sent_at, changes__has_key="email"
    ).order_by("pk")
    first = edits.values_list("changes", flat=True).first()
    return first["email"][0] if first else notice.investor.email


def address_faults() -> Iterator[Fault]:
    """For `verify`: each notice names the address that the ledger has a digest of."""
    recorded = KeySet()
    for event in Event.objects.filter(action=actions.NOTICES_MAILED.name).iterator(200):
        try:
            digests = {int(pk): one for pk, one in event.after.get("addresses", {}).items()}
        except (ValueError, AttributeError):  # the chain's own check reports this event
            continue
        mailed = Notice.unscoped.filter(pk__in=digests)
        for pk, sent_to in mailed.values_list("pk", "sent_to"):
            if canonical.digest([pk, sent_to]) == digests[pk]:
                recorded.add(pk)
            elif sent_to is None:
                yield _wrong_address(pk)
    for pk in Notice.unscoped.exclude(sent_to=None).values_list("pk", flat=True).iterator(10_000):
        if pk not in recorded:
            yield _wrong_address(pk)


def _wrong_address(pk: int) -> Fault:
    return Fault(Notice(pk=pk), _("its address is not the one that the ledger records"))


def wake(actor: Actor) -> None:
    jobs.enqueue("investors.mail", actor=actor)


def mail_due(*, actor: Actor) -> None:
    """A worker killed between sending and recording sends that round again, rather than never."""
    due = Notice.unscoped.select_related("investor", "share_class", "organisation")
    with try_lock("investors.mail") as held:
        while held:
            batch = list(
                due.filter(mail_due_at__lte=timezone.now()).order_by("mail_due_at")[:ROUND]
            )
            sent = [notice.pk for notice in batch if _send(notice)]
            _record(batch, sent, actor)
            if not sent:  # none is left, or the mail server is down: the next period goes on
                return


def _send(notice: Notice) -> bool:
    text, title = notice.text, notice.text["title"]
    heading = f"{notice.investor.name} ({notice.investor.ref})\n{notice.share_class}"
    body = "\n\n".join([heading, text["zh"], text["en"], notice.organisation.name])
    try:
        mail.send_now(notice.investor.email, f"{title['zh']}: {notice.share_class}", body)
    except (OSError, ValueError) as error:  # its message may hold the address
        logger.warning("%s was not mailed: %s", notice, type(error).__name__)
        return False
    return True


def _record(batch: list[Notice], sent: list[int], actor: Actor) -> None:
    if not batch:
        return
    now = timezone.now()
    with ledger.writing():
        pending = Notice.unscoped.filter(status=Notice.Status.PENDING)
        mailed = list(pending.filter(pk__in=sent).values_list("pk", flat=True))
        pending.filter(pk__in=mailed).update(attempts=F("attempts") + 1, mail_due_at=None)
        # With no mail server the message only lands in a folder, which is no delivery.
        if mailed and _has_mail_server():
            used = {one.pk: one.investor.email for one in batch if one.pk in mailed}
            for pk, address in used.items():
                pending.filter(pk=pk).update(
                    status=Notice.Status.SENT, sent_at=now, sent_to=address
                )
            after = {
                "notices": mailed,
                "digest": canonical.digest([now]),
                "addresses": {pk: canonical.digest([pk, to]) for pk, to in used.items()},
            }
            ledger.record(actions.NOTICES_MAILED, actor=actor, after=after)
        for notice in (notice for notice in batch if notice.pk not in sent):
            row, attempts = pending.filter(pk=notice.pk, closed_at=None), notice.attempts + 1
            if attempts < ATTEMPTS:
                row.update(attempts=attempts, mail_due_at=now + FIRST_RETRY * 2**notice.attempts)
            elif row.update(attempts=attempts, mail_due_at=None, status=Notice.Status.FAILED):
                trail.log(actions.MAIL_FAILED, notice, actor=actor)
