"""The first release corrected a NAV and left in use the growth that rested on the old one."""

from collections import defaultdict

from django.db.migrations.recorder import MigrationRecorder

from audit import ledger
from core.actor import Actor
from funds.actions import RESTED_ON_CORRECTED
from funds.models import Correction, Series
from funds.services.change import Change

MENDED_BY = {"app": "funds", "name": "0003_removed_rows_and_calendar"}


def follow_earlier_corrections(actor: Actor) -> None:
    """Safe to repeat. A value goes only if it fits the former NAV and not the present one."""
    upgraded = MigrationRecorder.Migration.objects.filter(**MENDED_BY).values("applied")[:1]
    earlier = Correction.objects.filter(
        series__kind=Series.Kind.NAV, series__rows__gt=0, column="nav", load__at__lt=upgraded
    )
    if not earlier.exists():
        return
    from funds.removing import prices  # it brings pandas
    from funds.store import calendar

    with ledger.writing():
        calendar.refresh()
        change, former = Change(actor, RESTED_ON_CORRECTED), defaultdict(list)
        for one in earlier.select_related("series").order_by("series", "date"):
            former[one.series].append((one.date, one.before))
        for series, navs in former.items():
            prices.follow_corrections(change, series, navs)
        change.finish()
