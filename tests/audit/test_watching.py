"""Rows that change: an edit by SQL shows, whatever is written properly before or after it."""

import random
from contextlib import suppress
from datetime import date

import pytest
from django.contrib.auth.hashers import get_hasher
from django.db import connection, transaction
from django_otp.oath import totp as totp_code

from accounts.models import Token, User
from accounts.services import tokens, totp, users
from audit import actions, ledger, signoff
from audit.models import Event, Watch
from audit.watching import changes, opening, tables
from core.actor import Actor
from funds.models import CalendarDay, Fund, Report
from funds.services.terms import edit_terms
from investors.services import profiles
from tests.audit.kinds import propose
from tests.investors.helpers import add_investor
from tests.markets import add_fund
from tests.people import PASSWORD
from tests.tampering import faults, faults_after, tamper

OPERATOR = Actor.operating_system_user()
UNRECORDED = "added, altered or removed with no event in the ledger"


def hire(name, role="compliance"):
    return Actor.of(users.add_user(name, role, actor=OPERATOR, password=PASSWORD))


def plain_sql(sql, *values):
    """With every trigger in place, on the product's own connection."""
    with connection.cursor() as cursor:
        cursor.execute(sql, values)


def test_a_token_that_is_moved_or_revived_and_a_password_that_is_copied_are_named(db):
    one, other = hire("one"), hire("other")
    tokens.issue(one.user, actor=one, name="示例")
    token = Token.objects.get()
    tokens.revoke(token, actor=one)
    assert faults() == []
    for change in ("revoked_at = NULL", f"user_id = {other.user.pk}"):
        (fault,) = faults_after(f"UPDATE accounts_token SET {change}")
        assert fault.startswith(f"API token {token.pk} [accounts_token]")
    (fault,) = faults_after("UPDATE accounts_user SET password = 'x' WHERE username = 'other'")
    assert fault == f"user {other.user.pk} [accounts_user] (other): {UNRECORDED}"


def test_the_ledger_holds_no_secret_and_its_digests_depend_on_a_salt_that_it_lacks(distributor):
    officer, key, number = hire("officer"), "ab" * 20, "11010519491231002X"
    secret = tokens.issue(officer.user, actor=officer, name="示例")
    totp.enable(key, str(totp_code(bytes.fromhex(key))), actor=officer)
    add_investor(distributor, id_number=number)
    ledger_text = str(list(Event.objects.values_list()))
    hidden = [secret, Token.digest_of(secret), key, number, officer.user.password, PASSWORD]
    assert [one for one in (*hidden, Watch.objects.get().salt) if one in ledger_text] == []

    def sums():
        watched = tables.TABLES.values()
        return {part for table in watched for part in changes.watcher().standing(table)}

    before = sums()
    tamper("UPDATE audit_watch SET salt = 'x'")
    assert len(before) == len(sums()) > 4
    assert before.isdisjoint(sums())


def test_a_later_proper_write_does_not_clear_an_edit(analyst, distributor):
    add_fund("000001")
    investor = add_investor(distributor, id_number="EXAMPLE1")
    plain_sql("UPDATE funds_fund SET category = 'money'")
    plain_sql("UPDATE investors_investor SET id_number = 'EXAMPLE2'")
    edit_terms({"000001": {"category": "gold"}}, actor=analyst, reason="示例")
    profiles.edit_investor(investor, {"id_number": "EXAMPLE3"}, actor=distributor)
    assert sorted(fault.split(" (")[0] for fault in faults()) == [
        f"Fund {Fund.objects.get().pk} [funds_fund]",
        f"investor {investor.pk} [investors_investor]",
    ]


def test_any_mix_of_proper_writes_and_rollbacks_balances_and_one_edited_row_is_named(db):
    fund, chance = add_fund().fund, random.Random(1)
    ids = [*range(1, 8), *range(1020, 1028), 2**40]
    figures = [None, 0.0, -0.0, 1.0, 0.1, 1e300]

    def write(depth):
        pk, what = chance.choice(ids), chance.randrange(6 if depth < 2 else 4)
        if what == 0:
            figure = chance.choice(figures)
            new = {"fund": fund, "date": date.fromordinal(700_000 + ids.index(pk))}
            Report.objects.get_or_create(pk=pk, defaults=new | {"leverage": figure})
        elif what == 1:
            Report.objects.filter(pk__gte=pk).update(leverage=chance.choice(figures))
        elif what == 2 and chance.random() < 0.3:
            Report.objects.filter(pk=pk).delete()
        elif what == 3:
            ledger.record(actions.ESCALATED, actor=OPERATOR)
        elif what > 3:
            with suppress(KeyError), chance.choice([transaction.atomic, ledger.writing])():
                for _ in range(3):
                    write(depth + 1)
                if chance.random() < 0.5:
                    raise KeyError

    for _ in range(25):
        with ledger.writing():
            for _ in range(4):
                write(0)
    assert faults() == []
    stored = list(Report.objects.values_list("pk", flat=True))
    assert len(stored) > 8
    for pk in stored[::2]:
        (fault,) = faults_after(f"UPDATE funds_report SET net_assets = 1 WHERE id = {pk}")
        assert fault.startswith(f"Periodic report {pk} [funds_report] (000001")
    (fault,) = faults_after("DELETE FROM funds_report WHERE id < 1024")
    assert "several between 0 and 1023" in fault


def test_many_rows_add_few_digests_and_a_write_with_no_event_gets_one(db):
    with ledger.writing():
        days = [CalendarDay(pk=n, date=date.fromordinal(n), open=True) for n in range(1, 3000)]
        CalendarDay.objects.bulk_create(days)
    event = Event.objects.get()
    assert (event.action, event.seals) == (actions.ROWS_CHANGED.name, {})
    assert len(event.seals_json) < 300
    assert faults() == []


def test_a_digest_is_spelt_as_it_was_released(db):
    tamper("UPDATE audit_watch SET salt = '', layout = '[]'")
    plain_sql("INSERT INTO funds_calendarday (id, date, open) VALUES (3, '2026-01-05', %s)", True)
    columns = ["id", "date", "open"]
    (part,) = changes.watcher().standing(tables.Table("", "funds_calendarday", "id", 2, columns))
    pinned = {
        "sqlite": "933cb989114725b2b04077881700000031143dd85b17b73b90157d2d5d",
        "postgresql": "2f1798c33784449d4b8477553d4000000fb2884112816c346e817d1c69c",
    }
    assert f"{part[2]:x}" == pinned[connection.vendor]


@pytest.mark.parametrize(
    ("edit", "back"),
    [
        ("role = 'compliance'", "role = 'analyst'"),
        ("role = 'compliance', username = 'x'", "role = 'analyst', username = 'clerk'"),
    ],
)
def test_an_approval_under_a_borrowed_role_shows_after_it_is_put_back(analyst, edit, back):
    clerk, proposal = hire("clerk", "analyst").user, propose(analyst)
    plain_sql(f"UPDATE accounts_user SET {edit} WHERE id = %s", clerk.pk)
    signoff.approve(proposal, actor=Actor.of(User.objects.get(pk=clerk.pk)), reason="同意")
    plain_sql(f"UPDATE accounts_user SET {back} WHERE id = %s", clerk.pk)
    users.change_user(clerk, actor=OPERATOR, reason="示例：调岗", role="compliance")
    role, row = faults()
    assert role.startswith(f"proposal {proposal.pk}: decided by")
    assert "(clerk): when event" in row


def test_an_officer_who_has_since_left_is_no_fault(analyst):
    officer = hire("officer")
    signoff.approve(propose(analyst), actor=officer, reason="同意")
    users.change_user(officer.user, actor=OPERATOR, reason="示例", role="auditor", is_active=False)
    assert faults() == []


def test_a_token_that_was_slipped_in_for_an_approval_shows_after_it_is_removed(analyst):
    officer, proposal = hire("officer"), propose(analyst)
    tamper(
        "INSERT INTO accounts_token (id, user_id, name, prefix, digest, created_at, expires_at) "
        "SELECT 7, id, '', '', 'x', date_joined, date_joined FROM accounts_user WHERE id = %s",
        officer.user.pk,
    )
    signoff.approve(proposal, actor=officer, reason="同意")
    tamper("DELETE FROM accounts_token")
    (fault,) = faults()
    assert fault.startswith("API token 7 [accounts_token]: when event")


def test_a_hash_that_is_strengthened_at_signing_in_is_no_fault(db, monkeypatch):
    user = hire("officer").user
    old = user.password
    monkeypatch.setattr(get_hasher(), "salt_entropy", 256)
    assert user.check_password(PASSWORD)
    assert User.objects.get().password == user.password != old
    assert faults() == []


def upgrade(migration):
    opening.before_migrating(plan=["a migration"])
    assert "upgrade was cut short" in faults()[0]
    opening.before_migrating(plan=["the same, after a crash"])
    plain_sql(migration)
    opening.after_migrating()
    opening.after_migrating()


def test_an_upgrade_may_change_rows_yet_clears_no_earlier_edit(db):
    hire("one"), hire("other")
    plain_sql("UPDATE accounts_user SET email = 'x' WHERE username = 'other'")
    seen = ledger.head()
    if connection.vendor == "postgresql":
        connection.check_constraints()
    upgrade("UPDATE accounts_user SET language = 'en'")
    assert [name for name, _keys in ledger.since(seen, 9)] == ["ledger.closed", "ledger.opened"]
    hire("third")
    (fault,) = faults()
    assert "(other)" in fault


def test_an_edit_cannot_be_cleared_by_having_the_opening_state_taken_again(db):
    hire("one")
    plain_sql("UPDATE accounts_user SET email = 'x'")
    tamper("DELETE FROM audit_watch")
    opening.after_migrating()
    assert "(one)" in faults()[0]
