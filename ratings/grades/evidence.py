"""A fund's evidence pack: a report on its grades in a period, and the records that prove it."""

import hashlib
import io
import json
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import IO, Any

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _

from audit import canonical
from audit.models import Event
from audit.models.events import GENESIS, HASHED
from audit.verification import Checkpoint
from core.abilities import Ability
from core.actor import Actor
from core.spreadsheets import Sheet, write_workbook
from core.templatetags.workbench import BLANK
from funds import bulk
from funds.models import Fund
from ratings.grades import statements
from ratings.grades.reading import grade_name
from ratings.grades.report import Report
from ratings.models import GradeRecord
from ratings.runs.explaining import explanation


def write_pack(
    output: IO[bytes], fund: Fund, since: datetime, until: datetime, *, actor: Actor
) -> None:
    actor.require(Ability.READ_LEDGER)
    now, sums = timezone.now(), []
    about = {
        "fund": str(fund),
        "since": since.isoformat(),
        "until": min(until, now).isoformat(),
        "made_at": now.isoformat(),
        "made_by": actor.name,
        "checkpoint": str(Checkpoint.latest()),
    }
    report = Report(fund, since, until, now)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _files(report, about):
            archive.writestr(name, content)
            sums.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
        archive.writestr("SHA256SUMS", "".join(sums))
        archive.writestr("about.json", json.dumps(about, ensure_ascii=False, indent=2))


def _files(report: Report, about: dict[str, str]) -> Iterator[tuple[str, bytes]]:
    document = render_to_string("ratings/grades/report.html", {"report": report, "about": about})
    yield "report.html", document.encode()
    workbook = io.BytesIO()
    write_workbook(
        workbook, [_grades(report), _decisions(report), _events(report), _account(report)]
    )
    yield "history.xlsx", workbook.getvalue()
    for proposal in report.proposals:
        for file in proposal.evidence.all():
            yield f"evidence/{proposal.pk}/{file.pk}-{file.name}", file.read()
    for result in report.results:
        stem = f"runs/{result.run_id}/{result.code}"
        yield f"{stem}.txt", explanation(result).as_text().encode()
        yield f"{stem}.json", result.block.lines[result.line]
    for version in dict.fromkeys(result.run.version for result in report.results):
        yield f"methods/{version.method_id}-v{version.number}.yaml", version.text.encode()
    yield from _as_hashed(report)


def _as_hashed(report: Report) -> Iterator[tuple[str, bytes]]:
    """Events as the ledger's page downloads them, and rows as the text whose digest they hold."""
    numbers = [row.event.pk for row in report.events]
    earlier = Event.objects.values_list("pk", "hash")
    hashes = dict(bulk.among(earlier, "pk", [number - 1 for number in numbers]))
    for batch in bulk.batched(numbers, 50):
        for event in Event.objects.filter(pk__in=batch).order_by("pk"):
            content = {name: getattr(event, name) for name in (*HASHED, "hash")}
            content["at"] = canonical.plain(event.at)
            whole = {"previous": hashes.get(event.pk - 1, GENESIS), **content}
            yield f"hashed/event-{event.pk}.json", json.dumps(whole, ensure_ascii=False).encode()
    decisions = (one for proposal in report.proposals for one in proposal.decisions.all())
    for row in (*report.records, *report.proposals, *decisions):
        values = {field.name: getattr(row, field.attname) for field in row.fixed_fields()}
        text = canonical.text({name: value for name, value in values.items() if value is not None})
        yield f"hashed/{row._meta.label_lower}-{row.pk}.json", text.encode()


def _grades(report: Report) -> Sheet:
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
        for one in report.records
    )
    return Sheet(_("Grade history"), header, rows)


def _decisions(report: Report) -> Sheet:
    rows = (
        [one.pk, f"{one.rules.title}: {one.label}", report.asks(one), *_cells(step)]
        for one in report.proposals
        for step in statements.of_proposal(one)
    )
    header = [_("Proposal"), _("Name"), _("Grade"), *_who_and_why()]
    return Sheet(_("Sign-off"), header, rows)


def _events(report: Report) -> Sheet:
    rows = (
        [
            event.pk,
            event.at,
            event.actor_name,
            event.title,
            event.why,
            "; ".join(f"{one.name}: {one.before}" for one in changes if one.before != BLANK),
            "; ".join(f"{one.name}: {one.after}" for one in changes if one.after != BLANK),
            event.hash,
        ]
        for event, changes in report.events
    )
    return Sheet(_("Ledger"), ["#", *_who_and_why(), _("Before"), _("After"), "SHA-256"], rows)


def _account(report: Report) -> Sheet:
    rows = (
        [entry.code, entry.at, grade_name(entry.grade), entry.title, *_cells(one), one.detail]
        for entry in (*report.opening, *report.entries)
        for one in entry.statements
    )
    header = [_("Code"), _("In force from"), _("Grade"), _("Grade history"), *_who_and_why()]
    return Sheet(_("Who decided, and why"), [*header, _("Note")], rows)


def _cells(statement: statements.Statement) -> list[Any]:
    return [statement.at, statement.who, statement.act, statement.reason]


def _who_and_why() -> list[str]:
    return [_("Time"), _("Recorded by"), _("What happened"), _("Reason")]
