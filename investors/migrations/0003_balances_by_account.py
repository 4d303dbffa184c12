import json
from typing import Any
from zoneinfo import ZoneInfo

from django.db import migrations, models


def mark_sold_by_hand(apps: Any, schema_editor: Any) -> None:
    """Only the ledger knows which of the empty holdings were set by hand, and when."""
    database = schema_editor.connection.alias
    holdings = apps.get_model("investors", "Holding")._default_manager.using(database)
    events = apps.get_model("audit", "Event")._default_manager.using(database)
    empty = dict(holdings.filter(units=0).values_list("pk", "date"))
    entered = {}
    entries = events.filter(action="holding.set").order_by("pk").values_list("at", "after_json")
    for at, after in entries.iterator(2000):
        if (pk := json.loads(after)["holding"]) in empty:
            entered[pk] = at.astimezone(ZoneInfo("Asia/Shanghai")).date()
    for pk, day in entered.items():
        dated = empty[pk] and empty[pk].isoformat()
        figure = {"account": None, "units": 0.0, "date": dated, "entered": day.isoformat()}
        holdings.filter(pk=pk).update(figures=[figure])


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial"), ("investors", "0002_lists_by_status")]

    operations = [
        migrations.AddField(
            model_name="holding", name="figures", field=models.JSONField(null=True)
        ),
        migrations.RunPython(mark_sold_by_hand, migrations.RunPython.noop),
    ]
