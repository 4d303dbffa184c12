from datetime import date
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core import clock
from core.commands import Command as Base
from core.commands import iso_date
from core.errors import NotFound, Refusal
from core.templatetags.workbench import when
from funds.models import ShareClass
from ratings.catalogue import versions
from ratings.engine import explain
from ratings.models.runs import MethodVersion, Record, Result, language
from ratings.runs import finding, services


class Command(Base):
    help = (
        "Say why a share class has its grade, factor by factor. A stored run is explained if "
        "nothing has changed since it; else the grade is worked out afresh, and nothing is stored."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("code", metavar="CODE")
        parser.add_argument("--method", metavar="ID", help="default: the official method")
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="default: today")
        parser.add_argument(
            "--run", type=int, metavar="N", help="explain this stored run as it was"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        share_class = finding.share_class(options["code"])
        if options["run"] is None:
            version = versions.active_version(options["method"] or versions.official_method_id())
            record, source = _current(share_class, version, options["as_of"] or clock.today())
        elif options["method"] or options["as_of"]:
            raise Refusal(_("Give either --run, or --method and --as-of."))
        else:
            result = finding.result_in(finding.run_numbered(options["run"]), share_class.code)
            version, record, source = result.run.version, result.record, _stored(result)
        self.stdout.write(f"{explain(version.method, record, language()).as_text()}\n\n{source}")


def _stored(result: Result) -> str:
    run = result.run
    figures = {"run": run.pk, "version": run.version, "time": when(run.finished_at)}
    return _("From run %(run)s (%(version)s), stored at %(time)s.") % figures


def _current(share_class: ShareClass, version: MethodVersion, as_of: date) -> tuple[Record, str]:
    runs = finding.real_runs().filter(version__method_id=version.method_id, as_of=as_of)
    stored = share_class.results.filter(run__in=runs).order_by("-run").first()
    if stored and stored.run.version == version and services.saw_everything(stored.run):
        return stored.record, _stored(stored)

    records = services.compute(version, as_of, funds=[share_class.fund.code]).records
    record = next((one for one in records if one["code"] == share_class.code), None)
    if record is None:
        cause = _(
            "%(code)s is not rated on %(date)s: its fund is terminated by then, "
            "or starts over six months later."
        )
        raise NotFound(cause % {"code": share_class.code, "date": as_of})
    if stored and stored.run.version == version and stored.record == record:
        return record, _stored(stored)
    source = _("Worked out just now by %s from the data as it stands, and not stored.") % version
    if stored:
        source += " " + _(
            "The data or the method has changed since run %(run)s, which gave %(grade)s: "
            "see it with --run %(run)s."
        ) % {"run": stored.run_id, "grade": stored.record["grade"] or stored.get_status_display()}
    return record, source
