import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import Organisation
from audit import actions, ledger, signoff
from audit.models import Decision, Proposal
from audit.proposal_kinds import KINDS
from core.abilities import Ability
from tests.audit.kinds import Rename, propose
from tests.markets import add_fund

MARKUP = "<script>alert(1)</script>"


class Private(Rename):
    name = "test.private"
    propose_ability = Ability.MANAGE_INVESTORS
    read_ability = Ability.READ_ALL_INVESTORS


@pytest.fixture
def private(distributor, monkeypatch):
    monkeypatch.setitem(KINDS, Private.name, Private())
    evidence = [ContentFile(MARKUP.encode(), "../../证明.html")]
    return propose(distributor, kind=Private, label="示例投资者", evidence=evidence)


def test_an_approver_decides_on_the_page_with_the_kinds_options(analyst, compliance, pages):
    proposal = propose(analyst, "示例乙")
    body = {"verdict": "approve", "reason": "Checked", "suffix": "公司"}
    page = pages(compliance).post(proposal.get_absolute_url(), body, follow=True).text
    assert "Proposal approved" in page
    assert "Suffix: 公司" in page
    assert Organisation.objects.get().name == "示例乙公司"


@pytest.mark.parametrize("body", [{"verdict": "approve"}, {"reason": "x"}, {"verdict": "\0"}])
def test_an_incomplete_form_decides_nothing(analyst, compliance, pages, body):
    answer = pages(compliance).post(propose(analyst).get_absolute_url(), body)
    assert answer.context["form"].errors
    assert not Decision.objects.exists()


def test_a_stale_proposal_says_so_and_offers_no_approval(analyst, compliance, pages, api):
    proposal = propose(analyst)
    Organisation.objects.update(name="示例丙")
    page = pages(compliance).get(proposal.get_absolute_url()).text
    assert "The name has changed." in page
    assert 'value="approve"' not in page
    answer = api(compliance).post(f"/api/v1/approvals/{proposal.pk}/approve/", {"reason": "x"})
    assert (answer.status_code, answer.data["code"]) == (409, "stale")


def test_other_apps_add_lines_to_a_pending_proposal(analyst, compliance, pages, monkeypatch):
    monkeypatch.setattr(signoff.notes, "_functions", [lambda *_: [signoff.Note("3 holders")]])
    assert "3 holders" in pages(compliance).get(propose(analyst).get_absolute_url()).text


def test_the_api_answers_with_the_status(analyst, compliance, second_compliance, api):
    address = f"/api/v1/approvals/{propose(analyst, approvals=2).pk}/"
    assert api(compliance).post(address + "approve/", {"reason": "1"}).data["status"] == "pending"
    answer = api(second_compliance).post(address + "approve/", {"reason": "2"})
    assert answer.data["status"] == "approved"
    assert api(compliance).post(address + "reject/", {"reason": "3"}).status_code == 409
    assert [each["by"] for each in api(analyst).get(address).data["decisions"]] == [
        "compliance",
        "compliance2",
    ]
    assert ledger.about(Proposal.objects.get()).last().channel == "api"


@pytest.mark.parametrize(
    "body", [{}, [], {"reason": " "}, {"reason": "x", "options": 1}, {"reason": "x", "hold": ["1"]}]
)
def test_the_api_refuses_a_malformed_approval(analyst, compliance, api, body):
    answer = api(compliance).post(f"/api/v1/approvals/{propose(analyst).pk}/approve/", body)
    assert answer.status_code == 400


def test_a_proposal_about_investors_is_hidden_from_analysts_and_other_distributors(
    private, analyst, other_distributor, distributor, auditor, pages, api
):
    addresses = [private.get_absolute_url(), private.evidence.get().get_absolute_url()]
    for actor, status in (
        (analyst, 404),
        (other_distributor, 404),
        (distributor, 200),
        (auditor, 200),
    ):
        assert [pages(actor).get(address).status_code for address in addresses] == [status] * 2
        assert api(actor).get(f"/api/v1/approvals/{private.pk}/").status_code == status
    for address in "/approvals/?show=all", "/admin/audit/proposal/", "/":
        assert "示例投资者" not in pages(analyst).get(address).text
    assert pages(analyst).get(f"/admin/audit/proposal/{private.pk}/history/").status_code == 404
    assert api(analyst).get("/api/v1/approvals/").data["results"] == []


def test_evidence_is_only_ever_a_download(private, compliance, pages):
    answer = pages(compliance).get(private.evidence.get().get_absolute_url())
    assert answer["Content-Type"] == "application/octet-stream"
    assert answer["Content-Disposition"] == "attachment; filename*=utf-8''%E8%AF%81%E6%98%8E.html"
    assert answer["X-Content-Type-Options"] == "nosniff"
    assert answer.getvalue() == MARKUP.encode()


def test_users_text_stays_text(analyst, compliance, pages):
    proposal = propose(analyst, MARKUP, label=MARKUP, reason=MARKUP)
    addresses = ["/", "/approvals/", proposal.get_absolute_url(), "/ledger/", "/ledger/1/"]
    for address in [*addresses, "/admin/audit/event/1/change/"]:
        page = pages(compliance).get(address).text
        assert "&lt;script&gt;" in page
        assert MARKUP not in page


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("fund=000002", [1]),
        ("fund=示例成长", [1]),
        ("fund=999999", []),
        ("person=compliance", [2]),
        ("action=proposal.endorsed", [2]),
        ("investor=7", [2]),
        ("since=0001-01-01&until=9999-12-31&action=proposal.escalated", [1]),
        ("until=2001-01-01", []),
    ],
)
def test_an_auditor_searches_the_ledger(analyst, compliance, auditor, pages, api, query, found):
    add_fund("000001", "示例成长")
    add_fund("000002", "示例成长C", fund="000001")
    events = {
        ledger.record(actions.ESCALATED, actor=analyst, funds=["000001"]).pk: 1,
        ledger.record(actions.ENDORSED, actor=compliance, investors=[7]).pk: 2,
    }
    shown = [row.record.pk for row in pages(auditor).get(f"/ledger/?{query}").context["rows"]]
    assert [events[key] for key in shown if key in events] == found
    assert [e["id"] for e in api(auditor).get(f"/api/v1/ledger/?{query}").data["results"]] == shown


def test_the_ledgers_export_holds_each_hash(analyst, auditor, pages):
    event = ledger.record(actions.ESCALATED, actor=analyst, reason="=1+1")
    text = pages(auditor).get("/ledger/?export=csv").getvalue().decode()
    assert f"'=1+1,Page,Analyst,{event.hash}" in text


@pytest.mark.parametrize(
    "address", ["/approvals/", "/ledger/", "/api/v1/approvals/", "/admin/audit/event/"]
)
def test_a_list_takes_as_many_queries_at_any_length(analyst, compliance, pages, api, address):
    client = (api if "api" in address else pages)(compliance)
    counts = set()
    for _ in range(2):
        propose(analyst), propose(analyst)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(address).status_code == 200
        counts.add(len(queries))
    assert len(counts) == 1


def test_the_home_page_shows_each_what_waits_for_them(analyst, compliance, pages):
    propose(analyst), propose(analyst), propose(compliance)

    def counts(actor):
        return {str(card.title): card.count for card in pages(actor).get("/").context["cards"]}

    assert counts(compliance)["Proposals waiting for me"] == 2
    assert counts(compliance)["My pending proposals"] == 1
    assert "Proposals waiting for me" not in counts(analyst)
