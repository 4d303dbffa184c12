import json
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from core.commands import Command as Base
from core.commands import iso_date
from core.templatetags.workbench import BLANK, percent
from ratings.catalogue import versions
from ratings.lab import backtests


class Command(Base):
    help = (
        "Grade funds with what was known on each date, and compare the grades with the "
        "drawdowns of the next 12 months. Nothing is stored."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--method", metavar="ID", help="default: the official method")
        parser.add_argument(
            "--as-of", type=iso_date, nargs="+", action="extend", required=True, metavar="DATE"
        )
        parser.add_argument(
            "--method-version", type=int, metavar="N", help="such as a draft (default: the active)"
        )
        parser.add_argument("--json", action="store_true", help="print JSON, with every grade")

    def handle(self, *args: Any, **options: Any) -> None:
        method_id, number = (
            options["method"] or versions.official_method_id(),
            options["method_version"],
        )
        version = (
            versions.active_version(method_id)
            if number is None
            else versions.numbered(method_id, number)
        )
        with self.progress() as progress:
            outcome = backtests.compute(version, options["as_of"], progress)
        for warning in backtests.warnings(outcome):
            self.warn(warning)
        if options["json"]:
            self.stdout.write(json.dumps(outcome, ensure_ascii=False, indent=1))
            return
        lines = [f"{version.title} ({version})"]
        for day in outcome["dates"]:
            lines += ["", *_date_lines(day)]
        changed = _(
            "From %(since)s to %(until)s, of %(funds)s funds, "
            "%(raised)s were raised and %(lowered)s lowered."
        )
        lines += ["", *(changed % change for change in outcome["changes"])]
        lines += [
            _("Mean Spearman correlation: %s") % _correlations(outcome),
            str(backtests.CAVEAT),
        ]
        self.stdout.write("\n".join(lines))


def _correlations(figures: dict[str, Any]) -> str:
    text = BLANK if figures["spearman"] is None else f"{figures['spearman']:.3f}"
    if figures["sub_grade_spearman"] is not None:
        text += " " + _("(sub-grades %.3f)") % figures["sub_grade_spearman"]
    return text


def _date_lines(day: dict[str, Any]) -> list[str]:
    head = _("%(as_of)s: Spearman %(figure)s; %(funds)s funds, %(provisional)s of them provisional")
    grade = _("%(grade)s: %(funds)s funds; median drawdown %(median)s, worst %(worst)s")
    return [
        head % {**day, "figure": _correlations(day)},
        *(
            "  " + grade % {**one, "median": percent(one["median"]), "worst": percent(one["worst"])}
            for one in day["by_grade"]
        ),
        f"  {backtests.MISSES}: {len(day['misses'])}",
        *(
            f"    {miss['code']}  {miss['grade']}  {percent(miss['drawdown'])}  {miss['name']}"
            for miss in day["misses"]
        ),
    ]
