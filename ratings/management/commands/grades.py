from typing import Any

from django.core.management.base import CommandParser

from core import commands
from core.spreadsheets import write_csv
from ratings.grades import reading
from ratings.grades.commands import date_or_time
from ratings.models import GradeRecord

HEADER = ["code", "name", "grade", "source", "since", "reviewed_on"]


class Command(commands.Command):
    help = "Print the grades in force as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--on", type=date_or_time, help="a date or a time (default: now)")
        parser.add_argument("--known-at", type=date_or_time, help="ignore what was recorded later")

    def handle(self, *args: Any, **options: Any) -> None:
        moments = (reading.moment_of(options[name]) for name in ("on", "known_at"))
        records = GradeRecord.objects.in_force(*moments).order_by("share_class__code")
        rows = records.values_list("share_class__code", "share_class__name", *HEADER[2:])
        named = ([code, name, f"R{grade}", *rest] for code, name, grade, *rest in rows.iterator())
        write_csv(self.stdout, HEADER, named)
