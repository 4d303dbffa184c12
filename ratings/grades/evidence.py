"""A fund's evidence pack: all that made its grades in a period, in one archive."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import IO, Any

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import ledger
from audit.models import Proposal
from audit.verification import Checkpoint
from core.abilities import Ability
from core.actor import Actor
from core.spreadsheets import Sheet, write_workbook
from funds.models import Fund
from ratings.grades import actions
from ratings.grades.reading import grade_name
from ratings.models import GradeRecord, Result
from ratings.runs.explaining import explanation


def write_pack(
    output: IO[bytes], fund: Fund, since: datetime, until: datetime, *, actor: Actor
) -> None:
    actor.require(Ability.READ_LEDGER)
    checkpoint, sums = Checkpoint.latest(), []
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _files(fund, since, until):
            archive.writestr(name, content)
            sums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
        archive.writestr("SHA256SUMS", "".join(sums))
        about = {
            "fund": str(fund),
            "since": since.isoformat(),
            "until": min(until, timezone.now()).isoformat(),
            "made_at": timezone.now().isoformat(),
            "made_by": actor.name,
            "checkpoint": str(checkpoint),
        }
        archive.writestr("about.json", json.dumps(about, ensure_ascii=False, indent=2))


def _files(fund: Fund, since: datetime, until: datetime) -> Iterator[tuple[str, bytes]]:
    codes = list(fund.classes.values_list("code", flat=True))
    of_fund = GradeRecord.objects.filter(share_class__fund=fund)
    in_force = Q(starts_at__lte=until, ends_at__gte=since)
    records = list(
        of_fund.filter(in_force | Q(recorded_at__range=(since, until)))
        .select_related("share_class", "publication", "override")
        .order_by("share_class__code", "pk")
    )
    proposals = _proposals(fund, records, since, until)
    workbook = io.BytesIO()
    write_workbook(
        workbook, [_grades(records), _decisions(proposals), _events(codes, since, until)]
    )
    yield "history.xlsx", workbook.getvalue()
    for proposal in proposals:
        for file in proposal.evidence.all():
            yield f"evidence/{proposal.pk}/{file.pk}-{file.name}", file.read()
    runs = {record.run_id for record in records if record.run_id}
    results = Result.objects.filter(run__in=runs, code__in=codes)
    versions = set()
    for result in results.select_related("run__version", "block"):
        stem = f"runs/{result.run_id}/{result.code}"
        yield f"{stem}.txt", explanation(result).as_text().encode()
        yield f"{stem}.json", result.block.lines[result.line]
        versions.add(result.run.version)
    for version in versions:
        yield f"methods/{version.method_id}-v{version.number}.yaml", version.text.encode()


def _proposals(
    fund: Fund, records: Iterable[GradeRecord], since: datetime, until: datetime
) -> list[Proposal]:
    """Those that the records rest on, and those about the fund that were open in the period."""
    behind = {
        source.proposal_id
        for record in records
        for source in (record, record.publication, record.override)
        if source and source.proposal_id
    }
    codes = list(fund.classes.values_list("code", flat=True))
    events = ledger.search(funds=codes).filter(subject_type=Proposal._meta.label_lower)
    kinds = [
        actions.PUBLISH,
        actions.SET,
        actions.REVOKE,
        actions.FALL,
        actions.ADJUST,
        actions.UNADJUST,
        actions.FIND,
    ]
    about = Q(
        pk__in={int(key) for key in events.values_list("subject_id", flat=True)},
        kind__in=kinds,
        proposed_at__lte=until,
    )
    inputs = [actions.ADJUST, actions.UNADJUST, actions.FIND]
    lasting = Q(kind__in=inputs, status=Proposal.Status.APPROVED)
    timely = Q(decided_at=None) | Q(decided_at__gte=since) | lasting
    found = Proposal.objects.filter(Q(pk__in=behind) | (about & timely)).order_by("pk")
    return list(found.prefetch_related("decisions", "evidence"))


def _grades(records: Iterable[GradeRecord]) -> Sheet:
    header = [
        _("Code"),
        _("In force from"),
        _("Known from"),
        _("Grade before"),
        _("Grade"),
        _("Set by"),
        _("What happened"),
        _("The method's grade"),
        _("The manager's grade"),
        _("Last reviewed"),
        _("Run"),
        _("Proposal"),
        _("Called off"),
    ]
    rows = (
        [
            one.code,
            one.starts_at,
            one.recorded_at,
            grade_name(one.previous),
            grade_name(one.grade),
            one.get_source_display(),
            one.get_cause_display(),
            grade_name(one.computed),
            grade_name(one.manager_grade),
            one.reviewed_on,
            one.run_id,
            one.proposal_id,
            _("Called off") if one.stage == GradeRecord.Stage.CANCELLED else None,
        ]
        for one in records
    )
    return Sheet(_("Grade history"), header, rows)


def _decisions(proposals: Iterable[Proposal]) -> Sheet:
    rows: list[list[Any]] = []
    for one in proposals:
        what = [one.pk, f"{one.rules.title}: {one.label}", one.summary]
        rows.append([*what, one.proposed_at, one.proposer_name, _("Proposal made"), one.reason])
        rows += [
            [*what, step.at, step.actor_name, step.get_verdict_display(), step.reason]
            for step in one.decisions.all()
        ]
    header = [_("Proposal"), _("Name"), _("Grade"), *_who_and_why()]
    return Sheet(_("Sign-off"), header, rows)


def _events(codes: list[str], since: datetime, until: datetime) -> Sheet:
    """Investors' events belong in a sale's own pack."""
    events = ledger.search(funds=codes).filter(at__range=(since, until))
    for key in ('"investor:', '"organisation:'):
        events = events.exclude(keys_json__contains=key)

    def part(change: Any) -> str:
        if isinstance(change, dict) and (own := change.keys() & set(codes)):
            change = {code: change[code] for code in sorted(own)}
        return json.dumps(change, ensure_ascii=False) if change else ""

    rows = (
        [
            one.pk,
            one.at,
            one.actor_name,
            one.title,
            one.reason,
            part(one.before),
            part(one.after),
            one.hash,
        ]
        for one in events.defer("keys_json", "seals_json").iterator(200)
    )
    return Sheet(_("Ledger"), ["#", *_who_and_why(), _("Before"), _("After"), "SHA-256"], rows)


def _who_and_why() -> list[str]:
    return [_("Time"), _("Recorded by"), _("What happened"), _("Reason")]
