"""A run as a table, for the command line and for download alike."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from core.spreadsheets import Sheet
from ratings.engine import summary
from ratings.models.runs import Record, Result, Run, language


def results(run: Run, records: Sequence[Record]) -> Sheet:
    table = summary(run.version.method, records, language())
    columns = [table[name].tolist() for name in table]
    return Sheet(_("Results"), list(table), zip(*columns, strict=True))


def _results_in_words(run: Run, records: Sequence[Record]) -> Sheet:
    """The same columns, with titles in place of the names that programs read."""
    method = run.version.method
    table = summary(method, records, language(), keys=False)
    statuses = {status.value: str(status.label) for status in Result.Status}
    table["status"] = table["status"].map(statuses)
    titles = {
        "code": _("Code"),
        "name": _("Name"),
        "grade": _("Grade"),
        "grade_low": _("Low end"),
        "label": _("The method's name for the grade"),
        "status": _("Status"),
        "score": _("Score"),
        "reason": _("What decided it"),
        "sub_grade": _("Sub-grade"),
        **{name: factor.title.say(language()) for name, factor in method.factors.items()},
    }
    columns = [table[name].tolist() for name in table]
    header = [titles.get(name, name) for name in map(str, table)]
    return Sheet(_("Results"), header, zip(*columns, strict=True))


def workbook(run: Run, records: Sequence[Record]) -> list[Sheet]:
    """The results, then what they are the results of. English keeps the CSV's columns."""
    if language() == "zh":
        table, key = _results_in_words(run, records), []
    else:
        table = results(run, records)
        key = [(name, one.title.say("en")) for name, one in run.version.method.factors.items()]
    about = [
        (_("Method"), f"{run.version.title} ({run.version})"),
        (_("As of"), run.as_of),
        (_("Started by"), run.requested_by),
        (_("Finished at"), run.finished_at),
        ("SHA-256", run.digest),
        *key,
        (_("Engine version"), run.engine_version),
    ]
    if run.is_discarded:
        about.append((_("Status"), run.get_status_display()))
    return [table, Sheet(_("Run"), [_("Run"), run.pk], about)]
