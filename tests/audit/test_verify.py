from io import StringIO

import pytest
from django.core.files.base import ContentFile
from django.core.management import CommandError, call_command

from audit import actions, ledger, signoff, triggers
from audit.models import Decision, Event
from audit.models.events import HASHED, chain_hash
from audit.verification import Checkpoint, Fault, checks, verify
from core import jobs
from core.actor import Actor
from tests.audit.kinds import propose
from tests.audit.together import at_once
from tests.tampering import faults, tamper, triggers_lifted


def note(actor=None):
    return ledger.record(actions.ESCALATED, "示例", actor=actor or Actor.scheduler())


def command(*arguments):
    output = StringIO()
    call_command("verify", "--lang", "en", *arguments, stdout=output)
    return output.getvalue()


@pytest.fixture
def history(analyst, compliance):
    """Event 1 proposes, 2 rejects, and 3 and 4 are plain."""
    proposal = propose(analyst, funds=["000001"], evidence=[ContentFile(b"licence", "许可.pdf")])
    signoff.reject(proposal, actor=compliance, reason="No")
    note(), note()
    assert faults() == []
    return proposal


@pytest.mark.parametrize("column", [*HASHED[2:], "hash"])
def test_a_change_to_any_column_of_an_event_is_named(history, column):
    tamper(f"UPDATE audit_event SET {column} = 'x' WHERE id = 2")
    assert faults()[0].startswith("event 2 ")


@pytest.mark.parametrize(
    ("sql", "first"),
    [
        ("UPDATE audit_event SET at = '2020-01-01 00:00:00' WHERE id = 3", "event 3 .*altered"),
        ("DELETE FROM audit_event WHERE id = 3", "event 3: removed"),
        ("DELETE FROM audit_event WHERE id = 1", "event 1: removed"),
        ("DELETE FROM audit_eventkey WHERE event_id = 2", "event 2: .*search index"),
        ("UPDATE audit_proposal SET reason = 'x'", "proposal .*altered since event 1"),
        ("UPDATE audit_proposal SET status = 'approved'", "proposal .*status"),
        ("UPDATE audit_decision SET actor_name = 'x'", "audit_decision.*altered since event 2"),
        ("DELETE FROM audit_decision", "audit_decision.*removed"),
        ("DELETE FROM audit_evidence", "audit_evidence.*removed"),
        ("UPDATE audit_evidencecontent SET data = 'x'", "许可.pdf.*altered"),
    ],
)
def test_verify_fails_and_names_what_was_altered_or_removed(history, sql, first):
    tamper(sql)
    with pytest.raises(CommandError, match=f"^Verification failed.\n.*{first}"):
        command()


def test_a_record_inserted_with_no_event_is_named(history, second_compliance):
    Decision.objects.create(
        proposal=history, verdict="approve", outcome="pending", user=second_compliance.user
    )
    assert "no event in the ledger records it" in faults()[0]


def test_a_missing_trigger_is_a_fault(db):
    with triggers_lifted():
        assert any("append-only trigger" in fault for fault in faults())
    assert triggers.unguarded_tables() == []


def test_a_cut_off_tail_shows_against_a_checkpoint_kept_elsewhere(history, tmp_path):
    kept = tmp_path / "checkpoints.txt"
    printed = command("--save-checkpoint", kept).split()[-1]
    note()
    assert "Checkpoints met: 1" in command("--checkpoint", kept)
    tamper("DELETE FROM audit_event WHERE id >= 4")
    assert faults() == []
    for arguments in [("--checkpoint", printed), ("--save-checkpoint", kept)]:
        with pytest.raises(CommandError, match="event 4: removed"):
            command(*arguments)
    assert kept.read_text() == printed + "\n"


def test_a_chain_rewritten_with_fresh_hashes_shows_against_a_checkpoint(history):
    kept = Checkpoint.latest()
    tamper("UPDATE audit_event SET reason = 'x' WHERE id = 4")
    forged = chain_hash(Event.objects.get(pk=3).hash, Event.objects.values_list(*HASHED).get(pk=4))
    tamper("UPDATE audit_event SET hash = %s WHERE id = 4", forged)
    assert faults() == []
    assert "differs from the checkpoint" in faults(kept)[0]


@pytest.mark.parametrize("given", ["1:abc", "no-such-file", "-1:" + "0" * 64])
def test_a_malformed_checkpoint_is_refused(db, given):
    with pytest.raises(CommandError, match=given):
        command(f"--checkpoint={given}")


def test_a_higher_apps_check_is_heard_and_cannot_flood_the_report(db, monkeypatch):
    def endless():
        while True:
            yield Fault("run 1", "differs")

    monkeypatch.setattr(checks, "_functions", [endless])
    assert faults() == ["run 1: differs"] * 20


def test_writers_neither_wait_for_verify_nor_disturb_it(transactional_db, analyst):
    def write_meanwhile(fraction, step):
        at_once(lambda: propose(analyst))

    note()
    assert verify(progress=write_meanwhile).faults == []


def test_an_auditor_verifies_from_a_page(history, auditor, pages):
    client, kept = pages(auditor), Checkpoint.latest()
    tamper("UPDATE audit_event SET reason = 'x' WHERE id = 3")
    assert "is not a checkpoint" in client.post("/ledger/verify/", {"checkpoint": "x"}).text
    assert "progress" in client.post("/ledger/verify/", {"checkpoint": kept}, follow=True).text
    jobs.run_pending()
    assert "event 3 (proposal.escalated" in client.get("/ledger/verify/").text
    assert "Faults at the last verification" in client.get("/").text
