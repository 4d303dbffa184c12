import pytest
from django.core.management import CommandError
from django.db import IntegrityError, transaction

from audit import signoff
from core.errors import Conflict, Forbidden, Refusal
from ratings import methods
from ratings.catalogue import activation, drafts, versions
from ratings.catalogue.difference import changes
from ratings.models import MethodVersion
from ratings.runs import services
from tests.markets import add_fund
from tests.ratings.runs.helpers import AS_OF, by_code, command, install_methods, run_method
from tests.tampering import faults, tamper

METHOD = "fullgoal-2022"


def draft(actor, old='"[0, 3%]": 1', new='"[0, 3%]": 2', based_on=None):
    based_on = based_on or versions.active_version(METHOD)
    assert old in based_on.text
    return drafts.save(
        based_on.text.replace(old, new), actor=actor, reason="stricter", based_on=based_on
    )


def statuses():
    family = MethodVersion.objects.filter(method_id=METHOD).order_by("number")
    return list(family.values_list("status", flat=True))


def test_installing_again_adds_nothing():
    assert install_methods() == []
    assert {one.method_id for one in versions.active_versions()} == set(methods.bundled())


def test_a_later_releases_changed_file_waits_for_sign_off_and_arrives_once(monkeypatch):
    later = {METHOD: methods.bundled()[METHOD] + "# revised\n"}
    monkeypatch.setattr(methods, "bundled", lambda: later)
    assert (len(install_methods()), len(install_methods())) == (1, 0)
    assert statuses() == ["active", "draft"]


def test_a_draft_is_used_only_once_a_second_person_approves(analyst, compliance):
    add_fund()
    version = draft(analyst)
    with pytest.raises(Refusal, match="only as a what-if"):
        services.request(version, AS_OF, actor=analyst)
    proposal = activation.propose(version, actor=analyst, reason="tested")
    assert run_method(METHOD).version.number == 1
    signoff.approve(proposal, actor=compliance, reason="agreed")
    assert run_method(METHOD).version.number == 2
    assert statuses() == ["retired", "active"]
    assert faults() == []


def test_editing_a_proposed_version_leaves_the_proposal_as_it_was(analyst, compliance):
    proposed = draft(analyst)
    proposal = activation.propose(proposed, actor=analyst, reason="tested")
    draft(analyst, "special: 5", "special: 1", based_on=proposed)
    signoff.approve(proposal, actor=compliance, reason="agreed")
    assert versions.active_version(METHOD).text == proposed.text
    assert statuses() == ["retired", "active", "draft"]


def test_a_text_changed_with_sql_after_it_was_proposed_is_not_approved(analyst, compliance):
    proposal = activation.propose(draft(analyst), actor=analyst, reason="tested")
    with pytest.raises(IntegrityError), transaction.atomic():
        MethodVersion.objects.update(text="")
    tamper("UPDATE ratings_methodversion SET text = text || '#' WHERE number = 2")
    with pytest.raises(signoff.Stale):
        signoff.approve(proposal, actor=compliance, reason="agreed")


def test_of_two_proposed_versions_the_second_is_stale(analyst, compliance):
    first, second = (
        activation.propose(
            draft(analyst, "special: 5", f"special: {points}"), actor=analyst, reason="x"
        )
        for points in (3, 4)
    )
    signoff.approve(first, actor=compliance, reason="agreed")
    with pytest.raises(signoff.Stale):
        signoff.approve(second, actor=compliance, reason="agreed")
    signoff.reject(second, actor=compliance, reason="out of date")
    assert statuses() == ["retired", "active", "draft"]


def test_whoever_wrote_an_earlier_draft_cannot_approve_it_in_a_new_role(analyst, compliance):
    first = draft(analyst)
    last = draft(services.Actor.scheduler(), "special: 5", "special: 4", based_on=first)
    proposal = activation.propose(last, actor=compliance, reason="tested")
    assert statuses() == ["active", "discarded", "pending"]
    analyst.user.role = "compliance"
    analyst.user.save()
    with pytest.raises(Forbidden):
        signoff.approve(proposal, actor=analyst, reason="my own")


def test_a_draft_must_change_something_and_may_not_take_another_methods_id(analyst):
    with pytest.raises(Conflict, match="Nothing is changed"):
        draft(analyst, "\n", "\r\n")
    with pytest.raises(Conflict, match="already a method"):
        draft(analyst, f"id: {METHOD}", "id: harvest")


def test_verify_names_a_draft_that_was_made_active_with_sql(analyst):
    draft(analyst)
    tamper("UPDATE ratings_methodversion SET status = 'retired' WHERE method_id = %s", METHOD)
    tamper("UPDATE ratings_methodversion SET status = 'active' WHERE number = 2")
    assert f"{METHOD} v2" in " ".join(map(str, faults()))


def test_the_difference_is_told_in_the_words_of_the_tables(analyst):
    _range_of_points, change = changes(versions.active_version(METHOD), draft(analyst))
    assert "Maximum drawdown" in change.place
    assert (change.before, change.after) == (["[0, 3%]  |  1"], ["[0, 3%]  |  2"])


def test_a_firms_own_file_is_imported_approved_and_rated_with(tmp_path, compliance):
    add_fund()
    path = tmp_path / "ours.yaml"
    text = methods.bundled()[METHOD].replace(f"id: {METHOD}", "id: ours")
    path.write_text(text.replace("\n", "\r\n"), encoding="gb18030", newline="")
    for _ in "12":
        printed, notes = command("method", "import", path, "--propose")
        assert printed == "ours v1: Awaiting sign-off\n"
    assert "NAV volatility" in notes
    with pytest.raises(CommandError, match="no approved method"):
        command("rate", "--method", "ours")
    signoff.approve(signoff.waiting_for(compliance).get(), actor=compliance, reason="agreed")
    assert "000001" in by_code(command("rate", "--method", "ours")[0])
    assert command("method", "show", "ours")[0] == text


def test_a_faulty_file_is_refused_with_its_line(tmp_path):
    path = tmp_path / "ours.yaml"
    path.write_text(methods.bundled()[METHOD].replace("(3%, 10%]", "(4%, 10%]"), encoding="utf-8")
    with pytest.raises(CommandError, match=r"line \d+ .*gap"):
        command("method", "import", path)
    assert statuses() == ["active"]
