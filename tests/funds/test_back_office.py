from datetime import date

import pytest
from django.contrib import admin
from django.urls import reverse

from audit import ledger
from funds.models import Company, Fund, OutsideGrade, Series, ShareClass, Violation
from tests.funds.test_loading import EVERY_KIND
from tests.markets import add_fund, add_nav, exported, load_files, load_rows

pytestmark = pytest.mark.django_db


@pytest.fixture
def client(pages, analyst):
    return pages(analyst)


def address(model, page, *args):
    return reverse(f"admin:funds_{model._meta.model_name}_{page}", args=args)


def as_shown(page):
    """What a browser would send for the form as it stands."""
    form = page.context["adminform"].form
    sent = {field.name: field.value() for field in form}
    sent |= {f"initial-{name}": value for name, value in sent.items()}
    for inline in page.context["inline_admin_formsets"]:
        sent |= {field.html_name: field.value() for field in inline.formset.management_form}
        sent |= {one["id"].html_name: one["id"].value() for one in inline.formset}
    return {name: value for name, value in sent.items() if value is not None}


def act(client, model, action, records, **answers):
    chosen = {"action": action, "_selected_action": [record.pk for record in records]}
    return client.post(address(model, "changelist"), chosen | {"confirmed": "1", **answers})


def test_every_record_can_be_read_and_searched_by_those_who_edit_and_those_who_audit(
    pages, analyst, auditor
):
    load_files(*EVERY_KIND.items())
    models = [model for model in admin.site._registry if model._meta.app_label == "funds"]
    for client in (pages(analyst), pages(auditor)):
        for model in filter(lambda model: model.objects.exists(), models):
            pk = model.objects.first().pk
            assert client.get(address(model, "changelist"), {"q": "0"}).status_code == 200
            assert client.get(address(model, "change", pk)).status_code == 200
            assert client.get(address(model, "history", pk)).status_code == 200


def test_a_change_of_terms_needs_a_reason_and_reaches_the_ledger(client):
    fund = add_fund("000001").fund
    page = address(Fund, "change", fund.pk)
    sent = as_shown(client.get(page)) | {"category": "equity", "effective": "2024-01-01"}
    assert "reason" in client.post(page, sent).context["adminform"].form.errors

    assert client.post(page, sent | {"reason": "转型"}).status_code == 302

    event = ledger.about(fund).last()
    assert (event.channel, event.reason, event.before) == (
        "admin",
        "转型",
        {"category": "bond_pure"},
    )
    assert fund.changes.get().effective == date(2024, 1, 1)


def test_a_form_opened_before_a_load_does_not_undo_it(client):
    page = address(Fund, "change", add_fund("000001").fund.pk)
    sent = as_shown(client.get(page)) | {"lock_months": 6, "reason": "补录"}
    load_rows("funds", "code,name,category\n000001,示例,equity")
    client.post(page, sent)
    assert Fund.objects.values_list("category", "lock_months").get() == ("equity", 6)


def test_a_refusal_shows_on_the_form(client):
    page = address(Fund, "change", add_fund("000001").fund.pk)
    answer = client.post(page, as_shown(client.get(page)) | {"stock_max": 95, "reason": "补录"})
    assert "looks like a percentage" in answer.text
    assert Fund.objects.get().stock_max is None


def test_a_class_is_added_under_its_main_class_but_never_twice(client):
    add_fund("000001")
    sent = {"code": "2", "name": "示例C", "main": "000001", "role": "ordinary", "reason": "增设"}
    assert client.post(address(ShareClass, "add"), sent).status_code == 302
    assert "exists already" in client.post(address(ShareClass, "add"), sent | {"name": "别名"}).text
    assert (
        exported("funds", code="000002")[0].items() >= {"fund": "000001", "name": "示例C"}.items()
    )


def test_a_share_class_leads_to_an_override_for_those_who_may_propose(client, pages, auditor):
    page = address(ShareClass, "change", add_fund("000001").pk)
    link = f"{reverse('ratings:override_new')}?code=000001"
    assert link in client.get(page).text
    assert link not in pages(auditor).get(page).text


def test_bulk_actions_need_a_reason_and_record_each_fund(client):
    classes = [add_fund("000001"), add_fund("000002")]
    funds = [one.fund for one in classes]
    act(client, Fund, "set_category", funds, category="equity")
    assert not Fund.objects.filter(category="equity").exists()

    act(client, Fund, "set_category", funds, category="equity", reason="重新分类")
    assert [ledger.about(fund).last().after for fund in funds] == [{"category": "equity"}] * 2

    act(client, ShareClass, "join_fund", classes, main="000001", reason="同一基金")
    assert Fund.objects.current().get().classes.count() == 2


def test_a_violation_is_recorded_corrected_and_removed_with_its_trail(client):
    fund = add_fund("000001").fund
    sent = {"date": "2024-03-01", "kind": "violation", "reason": "监管函"}
    assert "names a fund" in client.post(address(Violation, "add"), sent).text
    sent["fund"] = fund.pk
    client.post(address(Violation, "add"), sent)
    violation = Violation.objects.get()
    client.post(address(Violation, "change", violation.pk), sent | {"date": "2024-03-02"})
    act(client, Violation, "remove", [violation], reason="误录")

    trail = ledger.search(funds=["000001"]).filter(action__startswith="violation")
    assert [(event.action, (event.before or {}).get("date")) for event in trail] == [
        ("violation.added", None),
        ("violation.changed", "2024-03-01"),
        ("violation.removed", "2024-03-02"),
    ]
    assert not Violation.objects.exists()


def test_an_outside_grade_can_be_typed_in(client):
    sent = {"share_class": add_fund().pk, "date": "2024-03-01", "grade": 4, "source": "manager"}
    client.post(address(OutsideGrade, "add"), sent | {"reason": "管理人来函"})
    assert exported("grades")[0]["grade"] == "R4"


def test_a_company_with_funds_cannot_be_removed(client):
    company = add_fund().fund.company
    assert "is in use" in act(client, Company, "remove", [company], reason="误录").text


def test_nav_is_read_only(client):
    add_fund("000001")
    add_nav("000001", days=2)
    page = address(Series, "change", Series.objects.get().pk)
    assert client.post(page, {"rows": 1, "reason": "改"}).status_code == 403
    assert client.get(address(Series, "add")).status_code == 403
