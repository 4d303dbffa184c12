"""What an approver sees of each kind of proposal."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from audit.models import Proposal
from core import clock
from core.spreadsheets import Sheet
from core.templatetags.workbench import grade_code
from funds.bulk import batched
from funds.models import ShareClass
from ratings.grades import actions, holders, holds, notes, overrides, publishing, reading, timelines
from ratings.grades.publishing import Move
from ratings.grades.rules import State
from ratings.models import GradeRecord, Publication, Result, Run
from ratings.models.grades import lapsed_before
from ratings.models.runs import language
from ratings.runs.pages.parts import search_classes

MOVES_A_PAGE = 50
DIRECTIONS = {  # the most urgent first
    "lowered": _("Grades lowered"),
    "raised": _("Grades raised"),
    "same": _("Grades unchanged"),
    "first": _("First grades"),
}


def of_run(proposal: Proposal, request: HttpRequest) -> dict[str, Any]:
    run = proposal.subject
    if proposal.is_pending:
        foresight = foreseen(run, request)
        ticks = {line["result"].code for line in foresight["moves"]}
        typed = [text for text in request.POST.getlist("hold_back") if text not in ticks]
        return foresight | {"typed": typed}
    publication = Publication.objects.filter(proposal=proposal).first()
    context = {"run": run, "publication": publication, "counts": publishing.outcome(proposal)}
    if publication is None:
        return context
    records = GradeRecord.objects.changes().filter(proposal=proposal).order_by("share_class__code")
    rows = search_classes(records, request.GET.get("q", ""), "share_class__")
    page = _page(rows.values_list("share_class", *State._fields), request)
    after = {row[0]: State(*row[1:]) for row in page}
    before = reading.states(after, publication.effective_at - timedelta(microseconds=1))
    moves = [Move(pk, before.get(pk, State()), state) for pk, state in after.items()]
    return context | {"page": page, "moves": _explained(run, moves)}


def foreseen(run: Run, request: HttpRequest) -> dict[str, Any]:
    """What publishing a run now would do: falls first, then rises, then first grades."""
    preview, official = publishing.preview(run), reading.last_publication()
    page = _page(_narrowed(preview, request), request)
    same_method = official and official.run.version.method_id == run.version.method_id
    return {
        "run": run,
        "counts": preview.counts,
        "older": preview.older,
        "lapsed": run.as_of < lapsed_before(clock.today()),
        "becomes_official": not same_method,
        "official": official and official.run.version,
        "waiting": Publication.objects.filter(effective_at__gt=timezone.now()).select_related(
            "run"
        ),
        **holders.of_run(run).context("holders"),
        "page": page,
        "directions": DIRECTIONS,
        "moves": _with_holds(_explained(run, preview.moves(list(page)))),
    }


def foreseen_sheet(run: Run, request: HttpRequest) -> Sheet:
    preview = publishing.preview(run)
    rows = (
        [
            line["result"].code,
            line["result"].share_class.name,
            *map(grade_code, (line["before"].grade, line["after"].grade, line["after"].computed)),
            line["result"].get_status_display(),
            "; ".join(line["causes"]),
            line["hold"],
        ]
        for batch in batched(_narrowed(preview, request))
        for line in _with_holds(_explained(run, preview.moves(batch)))
    )
    grades = [_("Before"), _("After"), _("The method's grade")]
    header = [_("Code"), _("Name"), *grades, _("Status"), _("Why this grade"), _("Held back")]
    return Sheet(str(_("What moved, and why")), header, rows)


def of_class(proposal: Proposal) -> dict[str, Any]:
    from ratings.runs.explaining import illustrated

    covered = [] if proposal.kind == actions.FALL else overrides.proposed_in(proposal)
    override = covered[0] if covered else None
    share_class = override.share_class if override else proposal.subject
    then = None if proposal.is_pending else proposal.proposed_at
    record = reading.grade_in_force(share_class, then)
    result = record and reading.result_of(record)
    fee_classes = [
        {"override": one, "grade": proposal.payload["grade"]}
        | proposal.payload["classes"][one.share_class.code]
        for one in covered[1:]
    ]
    context = {
        "share_class": share_class,
        "override": override,
        "fee_classes": fee_classes,
        "record": record,
        "why": result and illustrated(result),
    }
    if not proposal.is_pending:
        return context
    grades = {share_class.pk: proposal.payload["grade"]}
    grades |= {one["override"].share_class_id: one["grade"] for one in fee_classes}
    return context | {
        "timelines": timelines.of(proposal, covered),
        **holders.of_classes(grades).context("holders"),
        "cautions": _cautions(result) if result and proposal.approvals_needed > 1 else [],
    }


def _cautions(result: Result) -> list[str]:
    from ratings.engine import override_notes

    return override_notes(result.run.version.method, result.record, language())


def _page(rows: Any, request: HttpRequest) -> Page:
    return Paginator(rows, MOVES_A_PAGE).get_page(request.GET.get("page"))


def _narrowed(preview: publishing.Preview, request: HttpRequest) -> list[int]:
    """The ids of the classes asked for, the most urgent first."""
    ranked: dict[tuple[int, int], list[int]] = defaultdict(list)
    for (before, after), ids in preview.groups.items():
        was, now = before.grade or 0, after.grade or 0
        way = publishing.direction(before, after)
        if request.GET.get("direction", "") in ("", way):
            ranked[list(DIRECTIONS).index(way), -abs(now - was) if was else 0] += ids
    ordered = [pk for urgency in sorted(ranked) for pk in sorted(ranked[urgency])]
    if text := request.GET.get("q", "").strip():
        wanted = set(search_classes(ShareClass.objects.all(), text).values_list("pk", flat=True))
        return [pk for pk in ordered if pk in wanted]
    return ordered


def _with_holds(lines: list[dict[str, Any]]) -> list[dict[str, Any]]:
    held = holds.standing({line["class_id"]: line["before"].publication_id for line in lines})
    words = {class_id: notes.of_hold(hold) for class_id, hold in held.items()}
    return [line | {"hold": words.get(line["class_id"], "")} for line in lines]


def _explained(run: Run, moves: Sequence[Move]) -> list[dict[str, Any]]:
    from ratings.engine import reason, what_moved

    results = Result.objects.filter(
        run__in={run.pk, *(move.before.run_id or run.pk for move in moves)},
        share_class__in=[move.class_id for move in moves],
    )
    found = {
        (one.run_id, one.share_class_id): one
        for one in results.select_related("share_class").prefetch_related("block", "run__version")
    }
    lines = []
    for move in moves:
        new, old = found[run.pk, move.class_id], found.get((move.before.run_id or 0, move.class_id))
        method, causes = new.run.version.method, []
        if old and old.run.version.method_id == run.version.method_id:
            moved = what_moved(method, old.record, new.record, language(), old.run.version.method)
            causes = [one.text for one in moved[:3]]
        causes = causes or [reason(method, new.record, language(), keys=False)]
        lines.append({**move._asdict(), "result": new, "causes": causes})
    return lines
