"""Submitting a run, what publishing it would do, and publishing it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from typing import Any, NamedTuple

from django.core.files import File
from django.utils.translation import gettext as _

from audit import canonical, ledger, signoff
from audit.models import Proposal
from core import clock
from core.abilities import Ability
from core.actor import Actor
from core.database import after_bulk_writing
from core.errors import Conflict, Refusal
from funds import bulk
from funds.actions import outside_grades_edition, removals_edition
from ratings.grades import actions, history, inputs, planning, reading, reviews, rules
from ratings.grades.alike import Groups
from ratings.grades.rules import State
from ratings.models import GradeRecord, Publication, Result, Review, Run
from ratings.runs import storage

SETTLED_BY_A_GRADE = (*Review.CALL_FOR_A_RUN, Review.Cause.UNRATED, Review.Cause.HELD)


class Move(NamedTuple):
    class_id: int
    before: State
    after: State


@dataclass(frozen=True)
class Preview:
    # The classes whose method's grade or grade in force would change, by state before and after.
    groups: dict[tuple[State, State], list[int]]
    unchanged: int
    older: int  # classes whose grade now rests on a later as-of date than the run's

    def moves(self, class_ids: Sequence[int]) -> list[Move]:
        wanted = set(class_ids)
        states = {pk: pair for pair, ids in self.groups.items() for pk in wanted.intersection(ids)}
        return [Move(pk, *states[pk]) for pk in class_ids]

    @property
    def counts(self) -> dict[str, int]:
        counts = {"first": 0, "raised": 0, "lowered": 0, "same": self.unchanged}
        for (before, after), ids in self.groups.items():
            counts[direction(before, after)] += len(ids)
        counts["unchanged"] = counts.pop("same")
        return counts


def direction(before: State, after: State) -> str:
    was, now = before.grade or 0, after.grade or 0
    return "first" if not was else "lowered" if now < was else "raised" if now > was else "same"


def preview(run: Run) -> Preview:
    now = history.present()
    number = (Publication.objects.order_by("pk").values_list("pk", flat=True).last() or 0) + 1
    given = history.edition(now), number, clock.business_date(now), outside_grades_edition()
    return storage.remembered(
        "preview", [run], lambda: _preview(run, now, number), (*given, removals_edition())
    )


def _preview(run: Run, now: datetime, number: int) -> Preview:
    states = reading.states(planning.graded_in(run), now)
    grades = planning.left_to_publish(run, states)
    managers = planning.manager_grades([pk for pk in grades if pk not in states], now)
    events = {grade: _published(run, grade, now, number) for grade in set(grades.values())}
    groups, older, settled = defaultdict(list), 0, cache(rules.after)  # most classes are alike
    for class_id, grade in grades.items():
        before = states.get(class_id) or settled(State(), managers[class_id][0])
        after = settled(before, events[grade])
        older += (before.rated_on or run.as_of) > run.as_of
        if (before.grade, before.computed) != (after.grade, after.computed):
            groups[before, after].append(class_id)
    return Preview(dict(groups), len(grades) - sum(map(len, groups.values())), older)


def edition() -> object:
    """Differs whenever anything that publishing or renewing a run rests on has changed."""
    now = history.present()
    decided = ledger.last_hash(actions.PUBLISHED, actions.OVERRIDE), removals_edition()
    return history.edition(now), clock.business_date(now), decided, outside_grades_edition()


def submitting(run: Run) -> AbstractContextManager[None]:
    """The ledger's lock, taken once all that a proposal says of this run is remembered."""
    return ledger.writing_prepared(partial(_look_ahead, run), edition)


def _look_ahead(run: Run) -> None:
    if run.status == Run.Status.DONE:
        _against(run)
        preview(run)
        run.get_absolute_url()  # the mail has a link, and a process's first loads every view


def prepare(proposal: Proposal) -> Groups | None:
    """What `publish` needs of a pass over the whole run. None where it will not be reached."""
    if is_stale(proposal):
        return None
    proposal.get_absolute_url()  # as in `_look_ahead`
    return Groups.graded_in(proposal.subject, history.present())


def submit(run: Run, *, actor: Actor, reason: str, evidence: Iterable[File] = ()) -> Proposal:
    """Ask for a run to be published. This replaces a stale proposal for the same run."""
    actor.require(Ability.PROPOSE)
    run.refresh_from_db()
    require_publishable(run)
    with submitting(run):
        return _submit(run, actor, reason, evidence)


def _submit(run: Run, actor: Actor, reason: str, evidence: Iterable[File]) -> Proposal:
    run.refresh_from_db()
    require_publishable(run)
    if earlier := pending_for(run):
        if not is_stale(earlier):
            cause = _("Proposal %s already asks for this.") % earlier.pk
            raise Conflict(cause, code="already_submitted")
        signoff.supersede(earlier, actor=actor, reason=actions.SUBMITTED_AGAIN)
    payload = {"method": run.version.method_id, "as_of": run.as_of, **_against(run)}
    return signoff.propose(
        actions.PUBLISH,
        run,
        actor=actor,
        reason=reason,
        payload=payload | preview(run).counts,
        evidence=evidence,
    )


def pending_for(run: Run) -> Proposal | None:
    return signoff.about(run).filter(kind=actions.PUBLISH, status=Proposal.Status.PENDING).first()


def on_run_discarded(run: Run, actor: Actor, reason: str) -> None:
    """A run on which a grade rests, or ever rested, stays. Its pending proposal is withdrawn."""
    if run.publications.exists() or GradeRecord.objects.filter(run=run).exists():
        cause = _("Grades rest on run %s, so it cannot be discarded. Publish a later run instead.")
        raise Conflict(cause % run.pk, code="published_run")
    if proposal := pending_for(run):
        signoff.supersede(proposal, actor=actor, reason=reason)


def require_publishable(run: Run) -> None:
    if run.is_discarded:
        cause = _("This run was discarded, so it cannot be published.")
        raise Conflict(cause, code="discarded_run")
    if run.status != Run.Status.DONE:
        raise Conflict(_("Only a run that is done can be published."), code="not_done")
    if run.is_trial:
        raise Refusal(_("A what-if run can never be published."), code="trial_run")
    if run.as_of > clock.business_date(run.finished_at or run.requested_at):
        cause = _("This run was made before its as-of date had come, so it cannot be published.")
        raise Refusal(cause, code="future_run")
    if not run.counts["classes"]:
        raise Refusal(_("This run has no results to publish."), code="empty_run")


def is_stale(proposal: Proposal) -> bool:
    return any(proposal.payload[key] != now for key, now in _against(proposal.subject).items())


def check(proposal: Proposal) -> None:
    if proposal.pk and is_stale(proposal):  # a new one was made a moment ago, under the same lock
        raise signoff.Stale(
            _(
                "This proposal is stale: a grade that it was made against, or the official "
                "method, has changed, or a fund of the run was removed. Submit the run again."
            )
        )


def publish(
    proposal: Proposal, *, actor: Actor, held_back: Collection[str], effective_at: datetime | None
) -> None:
    run, now, reason = proposal.subject, history.present(), proposal.final_reason
    groups = (proposal.prepared or Groups.graded_in(run, now)).without(held_back)
    publication = Publication.objects.create(
        run=run,
        proposal=proposal,
        approved_at=now,
        effective_at=max(effective_at or now, now),
        held_back=sorted(held_back),
    )
    ledger.record(
        actions.PUBLISHED,
        run,
        actor=actor,
        before={"official_method": proposal.payload["official"]},
        after={
            "official_method": run.version.method_id,
            "effective_at": publication.effective_at,
            "held_back": publication.held_back,
        },
        reason=reason,
        funds=held_back,
        seals=[publication],
    )
    events = planning.published(publication, now, groups.leaders)
    happened = events if publication.effective_at == now else dict.fromkeys(events)
    history.record(happened, now, actor=actor, reason=reason, proposal=proposal, groups=groups)
    inputs.fix_findings(run, proposal, held_back, actor=actor)
    reviews.settle(groups.led_by(events), SETTLED_BY_A_GRADE, actor=actor, by=run)
    reviews.open_for(_held_moves(publication), Review.Cause.HELD, actor=actor, reason=reason)
    raise_unrated(run, actor)
    after_bulk_writing()


def outcome(proposal: Proposal) -> dict[str, Any]:
    """The counts that were proposed or, once approved, published: `held` ones are in no other."""
    counts = proposal.payload | {"held": 0}
    approved = proposal.status == Proposal.Status.APPROVED
    if not approved or not any("hold_back" in one.options for one in proposal.decisions.all()):
        return counts

    def held() -> list[str]:
        return list(_held_moves(Publication.objects.get(proposal=proposal)).values())

    for way in storage.remembered("held", [], held, (proposal.pk, proposal.decided_at, counts)):
        counts["unchanged" if way == "same" else way] -= 1
        counts["held"] += 1
    return counts


def _held_moves(publication: Publication) -> dict[int, str]:
    """The direction in which each class that was held back would have moved."""
    run, at = publication.run, publication.approved_at
    results = Result.objects.filter(run=run).values_list("share_class", flat=True)
    class_ids = list(bulk.among(results, "code", publication.held_back))
    states = reading.states(class_ids, at)
    moves = {}
    for pk, grade in planning.left_to_publish(run, states, class_ids).items():
        before = states.get(pk, State())
        event = _published(run, grade, at, max(publication.pk, before.publication_id or 0))
        moves[pk] = direction(before, rules.after(before, event))
    return moves


def _published(run: Run, grade: int, at: datetime, number: int) -> rules.Event:
    return rules.Published(
        at=at, signed_at=at, grade=grade, run_id=run.pk, rated_on=run.as_of, publication_id=number
    )


def raise_unrated(run: Run, actor: Actor) -> None:
    results = Result.objects.in_use().filter(run=run, grade=None)
    unrated = list(results.values_list("share_class", flat=True))
    overridden = {pk for pk, state in reading.states(unrated).items() if state.override_id}
    reviews.settle(unrated, Review.CALL_FOR_A_RUN, actor=actor, by=run)
    reviews.open_for(set(unrated) - overridden, Review.Cause.UNRATED, actor=actor)


def _against(run: Run) -> dict[str, str | None]:
    """What a proposal to publish is made against. Renewals leave it as it is."""
    now = history.present()

    def digest() -> str:
        graded = Result.objects.filter(run=run, grade__isnull=False).values("share_class")
        records = GradeRecord.objects.at(now).filter(share_class__in=graded)
        grades = sorted(records.values_list("share_class", "grade", "computed", "falls_to"))
        removed = sorted(run.results.of_removed_classes().values_list("code", flat=True))
        return canonical.digest(repr([*grades, *removed]))

    against = storage.remembered(
        "against", [run], digest, (history.edition(now), removals_edition())
    )
    return {"against": against, "official": reading.official_method()}
