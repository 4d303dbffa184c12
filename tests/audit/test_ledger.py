import hashlib
import json
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
import time_machine
from django.db import IntegrityError, connection, models, transaction
from hypothesis import given
from hypothesis import strategies as st

from audit import actions, canonical, ledger, triggers
from audit.models import Event, Proposal
from core.actor import Actor
from core.errors import Refusal
from tests.audit.kinds import propose
from tests.audit.together import at_once
from tests.tampering import faults

SCHEDULER = Actor.scheduler()
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters()),
    lambda parts: st.lists(parts, max_size=3) | st.dictionaries(st.text(), parts, max_size=3),
    max_leaves=6,
)


def note(**fields):
    return ledger.record(actions.ESCALATED, "示例", actor=fields.pop("actor", SCHEDULER), **fields)


def test_an_event_keeps_the_name_and_role_as_they_were(analyst):
    note(actor=analyst, before={"cap": Decimal("0.80")}, after={"cap": 0.95}, reason="新合同")
    analyst.user.role = "auditor"
    analyst.user.save()
    event = Event.objects.get()
    assert (event.actor_name, event.actor_role, event.channel) == ("analyst", "analyst", "page")
    assert (event.before, event.after, event.reason) == ({"cap": "0.8"}, {"cap": 0.95}, "新合同")


def test_any_content_verifies_after_it_is_read_back(analyst):
    @given(JSON, st.text(st.characters()))
    def write(value, text):
        note(before=value, after={"value": value}, reason=text, label=text)
        ledger.record(actions.ENDORSED, actor=analyst, seals=[sealable(value)])

    def sealable(value):
        return Proposal.objects.create(payload=canonical.plain([value, 1e23, -0.0]))

    write()
    assert faults() == []


def test_the_hash_follows_the_recipe_in_the_docs(auditor, pages):
    note()
    note(reason="第二", funds=["000001"])
    event = pages(auditor).get("/ledger/2/?export=json").json()
    expected = event.pop("hash")
    text = json.dumps(list(event.values()), ensure_ascii=False, separators=(",", ":"))
    assert hashlib.sha256(text.encode()).hexdigest() == expected


def test_the_canonical_form_never_changes():
    value = {"b": [1.0, 0.1, Decimal("1.50")], "a": datetime(2026, 1, 2, tzinfo=UTC), "名": b""}
    assert canonical.text(value) == (
        '{"a":"2026-01-02T00:00:00.000000+00:00","b":[1,0.1,"1.5"],'
        '"名":"e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"}'
    )


def test_a_rollback_leaves_no_event_and_no_gap(db):
    with transaction.atomic():
        note()
        transaction.set_rollback(True)
    assert note().pk == 1


def test_concurrent_writers_leave_one_chain_that_verifies_after_a_reload(transactional_db):
    def write():
        for number in range(15):
            note(after={"number": number}, funds=["000001"])

    assert at_once(*[write] * 4) == [None] * 4
    connection.close()
    assert list(Event.objects.order_by("id").values_list("id", flat=True)) == list(range(1, 61))
    assert faults() == []


def test_events_are_found_by_fund_investor_organisation_and_business_date(db):
    with time_machine.travel(datetime(2026, 6, 30, 16, 30, tzinfo=UTC)):
        run = note(funds=["000001", "000002"])
    sale = note(funds=["000002"], investors=[7], organisation=3)
    assert list(ledger.search(funds=["000001", "000002"])) == [run, sale]
    assert list(ledger.search(funds=["000001"])) == [run]
    assert (
        list(ledger.search(investor=7))
        == list(ledger.with_keys(ledger.search(), ["organisation:3"]))
        == [sale]
    )
    assert list(ledger.within(ledger.search(), date(2026, 7, 1), date(2026, 7, 1))) == [run]
    assert not ledger.within(ledger.search(), until=date(2026, 6, 30))


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE audit_event SET reason = 'x'",
        "DELETE FROM audit_event",
        "DELETE FROM audit_eventkey",
        "UPDATE audit_proposal SET reason = 'x'",
        "DELETE FROM audit_proposal",
        "TRUNCATE audit_event",
    ],
)
def test_the_database_refuses_to_change_history(analyst, sql):
    propose(analyst, funds=["000001"])
    if connection.vendor == "sqlite":
        sql = sql.replace("TRUNCATE", "DELETE FROM")  # which is how SQLite truncates
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        connection.cursor().execute(sql)


def test_the_triggers_outlive_a_migration_that_rebuilds_the_table(transactional_db):
    note()
    extra = models.IntegerField(default=0)
    extra.set_attributes_from_name("extra")
    triggers.lift_for_migration("default", plan=["a migration"])
    with connection.schema_editor() as editor:
        editor.add_field(Event, extra)
        editor.remove_field(Event, extra)
    assert "audit_event" in triggers.unguarded_tables()
    triggers.install()
    assert faults() == []
    with pytest.raises(IntegrityError):
        Event.objects.update(reason="x")


@pytest.mark.parametrize("reason", ["", " \n", "\u3000\u200b", "x" * 2001])
def test_a_blank_or_overlong_reason_is_refused(reason):
    with pytest.raises(Refusal):
        ledger.required_reason(reason)


@pytest.mark.parametrize(("odd", "spelt"), [("a", '"a"'), ("\0", '"\ufffd"'), (1.0, "1")])
def test_a_part_is_spelt_the_same_among_many(odd, spelt):
    many = {f"key{n}": "text" for n in range(200)} | {"odd": odd}
    assert canonical.text(many).endswith(f'"odd":{spelt}}}')
    assert canonical.text(list(many.values())).endswith(f",{spelt}]")
