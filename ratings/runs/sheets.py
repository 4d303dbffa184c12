"""A run as a table, for the command line and for download alike."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from core.spreadsheets import Sheet
from ratings.engine import summary
from ratings.models.runs import Record, Run, language


def results(run: Run, records: Sequence[Record]) -> Sheet:
    table = summary(run.version.method, records, language())
    columns = [table[name].tolist() for name in table]
    return Sheet(_("Results"), list(table), zip(*columns, strict=True))


def workbook(run: Run, records: Sequence[Record]) -> list[Sheet]:
    """The results, then what they are the results of."""
    method = run.version.method
    about = [
        (_("Method"), f"{run.version.title} ({run.version})"),
        (_("As of"), run.as_of),
        (_("Started by"), run.requested_by),
        (_("Finished at"), run.finished_at),
        ("SHA-256", run.digest),
        *((name, factor.title.say(language())) for name, factor in method.factors.items()),
    ]
    return [results(run, records), Sheet(_("Run"), [_("Run"), run.pk], about)]
