"""An edit, an insert and a delete by SQL in each table of the schema: `verify` names it, or it is
listed here with the reason why it cannot matter."""

from contextlib import contextmanager
from datetime import date, timedelta
from fnmatch import fnmatchcase
from unittest.mock import patch

import pytest
import time_machine
from django.apps import apps
from django.db import connection, models, transaction
from django.utils import timezone

from audit import actions, ledger, triggers
from audit.models import Sealed
from audit.verification import checks, run
from audit.watching.tables import TABLES
from core.actor import Actor
from ratings.runs.checks import check_runs
from tests import made_rows
from tests.release.tools.story import Story
from tests.tampering import faults, triggers_lifted

# Tables, or in one table a column or the verb "insert".
CANNOT_MATTER = {
    ("auth_*", "accounts_user_*", "django_content_type"): "only the role grants anything",
    ("django_admin_log",): "unused: the back office writes the ledger",
    ("django_migrations",): "holds no record; a wrong row stops `init`",
    ("django_session",): "signed with the secret key, and bound to the user's password",
    ("axes_*", "accounts_user.last_login"): "counts of sign-ins; the ledger has each sign-in",
    ("otp_totp_totpdevice.last_*", "*.drift", "*.throttling_*"): "written by every attempt",
    ("core_job", "funds_upload", "investors_filing*", "ratings_*.job_id"): (
        "work that waits; what it changes goes through the ledger, and no job approves"
    ),
    ("core_keptcount", "ratings_watchlist", "ratings_whatif", "ratings_backtest"): (
        "figures for pages, by which nothing is decided"
    ),
    ("core_submission",): "only stops a form or a batch from being handled twice",
    ("audit_evidencecontent.insert",): "a file counts only through a sealed row that names it",
    ("audit_proposal.escalated_at", "ratings_review.run_id", "ratings_run.error"): (
        "orders or explains work, and decides none of it"
    ),
    ("investors_holding.date",): "says how fresh a balance is; notices rest on the units",
    ("investors_notice.attempts", "investors_notice.mail_due_at"): (
        "when to try a mail; the notice stays listed as not delivered"
    ),
}
PATTERNS = [pattern for patterns in CANNOT_MATTER for pattern in patterns]
MODELS = {
    model._meta.db_table: model
    for model in apps.get_models(include_auto_created=True)
    if not model._meta.proxy
}


def is_listed(name):
    return any(fnmatchcase(name, pattern) for pattern in PATTERNS)


class Firm(Story):
    def load(self, kind, text, *more, **options):
        """The story has two refs that only the first release took for two investors."""
        super().load(kind, text.replace("\n1001.0,", "\n1002,"), *more, **options)

    def try_methods(self):
        """Slow, and it fills no further table that matters."""


@pytest.fixture(scope="module")
def _half_a_year(django_db_setup, django_db_blocker):
    with (
        django_db_blocker.unblock(),
        transaction.atomic(),
        time_machine.travel("2026-01-05") as traveller,
    ):
        Firm(traveller).play()
        assert faults() == []
        with triggers_lifted(), patch.object(triggers, "unguarded_tables", list):
            yield
        transaction.set_rollback(True)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def first_fault(app=None):
    """For speed, with only one app's own checks, or none: the others could only find more."""
    own = [check for check in checks._functions if check.__module__.startswith(f"{app}.")]
    own.sort(key=lambda check: check is check_runs)
    with patch.object(checks, "_functions", own), patch.object(run, "MOST_FAULTS", 1):
        return faults()


def another(field, value):
    """A value that differs, or any value for a null."""
    field = field.target_field if field.is_relation else field
    if isinstance(field, models.BooleanField):
        return not value
    if isinstance(field, models.DateTimeField):
        return (value or timezone.now()) - timedelta(days=4000)
    if isinstance(field, models.DateField):
        return (value or date(2026, 1, 1)) - timedelta(days=4000)
    if isinstance(field, models.IntegerField | models.FloatField):
        return (value or 0) + 10_000
    if isinstance(field, models.JSONField):
        return {"was": value}
    if isinstance(field, models.BinaryField):
        return b"x" + bytes(value or b"")
    return ("y" if str(value).startswith("x") else "x") + (value or "")[1:]


def execute(sql, values):
    with connection.cursor() as cursor:
        cursor.execute(sql, [field.get_db_prep_save(one, connection) for field, one in values])
        assert cursor.rowcount == 1


def a_row(model):
    """The first, or else one that is made up and properly recorded."""
    if not model._base_manager.exists():
        fields = [field for field in model._meta.concrete_fields if not field.primary_key]
        needed = [field for field in fields if not (field.null or field.has_default())]
        needed += [field for field in fields if field.is_relation][:1]  # as of a fund or a company
        with ledger.writing():
            row = model._base_manager.create(**{f.attname: another(f, None) for f in needed})
            seals = [row] if isinstance(row, Sealed) else []
            ledger.record(actions.ROWS_CHANGED, actor=Actor.scheduler(), seals=seals)
        assert first_fault() == []
    first = model._base_manager.order_by("pk").first()
    return {field: getattr(first, field.attname) for field in model._meta.concrete_fields}


def edits(model, row):
    """Each as (name, SQL, values). Of the columns that one digest covers, one stands for all."""
    meta, table = model._meta, model._meta.db_table
    keys = [(field, row[field]) for field in meta.pk_fields]
    where = " AND ".join(f'"{field.column}" = %s' for field, _value in keys)
    yield "delete", f"DELETE FROM {table} WHERE {where}", keys

    unique = {name for one in meta.constraints for name in getattr(one, "fields", ())[-1:]}
    unique |= {
        field.name for field in (*meta.pk_fields, *row) if field.unique or not meta.pk.column
    }
    copy = [(f, another(f, value) if f.name in unique else value) for f, value in row.items()]
    names, marks = ", ".join(f'"{field.column}"' for field in row), ", ".join(["%s"] * len(row))
    yield "insert", f"INSERT INTO {table} ({names}) VALUES ({marks})", copy

    digested = set(TABLES[meta.label_lower].columns) if meta.label_lower in TABLES else set()
    if issubclass(model, Sealed):
        digested |= {field.column for field in model.fixed_fields()}
    fields = [field for field in row if field not in meta.pk_fields]
    alike = [field for field in fields if field.column in digested]
    for field in alike[-1:] + [field for field in fields if field not in alike]:
        sql = f'UPDATE {table} SET "{field.column}" = %s WHERE {where}'
        yield field.column, sql, [(field, another(field, row[field])), *keys]


def test_each_table_has_a_model_or_a_reason_and_each_reason_is_in_use(db):
    tables = set(connection.introspection.table_names()) - {made_rows.TABLE}
    assert [table for table in tables - set(MODELS) if not is_listed(table)] == []
    names = tables | {
        f"{table}.{part}"
        for table, model in MODELS.items()
        for part in ["insert", *(field.column for field in model._meta.concrete_fields)]
    }
    assert [one for one in PATTERNS if not any(fnmatchcase(name, one) for name in names)] == []


@pytest.mark.parametrize("table", [table for table in MODELS if not is_listed(table)])
@pytest.mark.usefixtures("_half_a_year")
def test_verify_names_each_change_by_sql(db, table):
    model, missed = MODELS[table], []
    with undone():
        for name, sql, values in edits(model, a_row(model)):
            if not is_listed(f"{table}.{name}"):
                with undone():
                    execute(sql, values)
                    if not (first_fault() or first_fault(model._meta.app_label)):
                        missed.append(name)
    assert missed == []
