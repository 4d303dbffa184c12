"""Every form that writes, found from the routes: sent twice, stale, and after a refusal."""

import re
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from django.contrib import admin
from django.db import connection, transaction
from django.urls import resolve, reverse

from accounts.services import users
from audit.backoffice.admins import AuditedAdmin
from audit.submissions.sending import Sending
from core.errors import Refusal
from tests.suitability.firm import Firm, _built_firm, firm  # noqa: F401
from tests.suitability.forms import EVIDENCE, FORMS, STORE_NO_RECORD
from tests.suitability.test_access import bulk_actions, routes
from tests.tabs import Tab

pytestmark = pytest.mark.usefixtures("firm")

NO_RECORDS = {"django_session", "core_submission"}
DJANGOS = re.compile(
    r"admin:(index|login|jsi18n|app_list|autocomplete|\w+_(changelist|history|delete|add|change))"
)
TOLD = re.compile(r'class="(errorlist|errornote|note error|note warning)')
SUCCESS = re.compile(r'class="(note )?success')


def forms_that_write():
    for route in routes():
        if route.name.startswith("api:") or DJANGOS.fullmatch(route.name):
            continue
        if "post" in route.methods or not hasattr(resolve(route.address).func, "view_class"):
            yield route.name  # a plain function may take any method
    for model, model_admin in admin.site._registry.items():
        if isinstance(model_admin, AuditedAdmin):  # that no other takes a POST: `test_access`
            name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
            yield from [f"{name}_change", f"{name}_add"][: 1 + model_admin.can_add]
    yield from (name for name, _address in bulk_actions())


def stored():
    rows = set()
    with connection.cursor() as cursor:
        for table in set(connection.introspection.table_names()) - NO_RECORDS:
            cursor.execute(f"SELECT * FROM {table}")
            rows |= {(table, repr(row)) for row in cursor.fetchall()}
    return rows


class Opened:
    """A form in someone's tab, filled in and ready to send."""

    def __init__(self, name, filled, *, colleague=False):
        user = users.find(filled.user + "2" * (colleague and not filled.personal))
        if filled.chosen:
            self.address = dict(bulk_actions())[name]
            asking = {"action": name.split(".")[1], "_selected_action": filled.chosen.pk}
            self.tab = Tab.open(user, self.address).send(**asking)
        else:
            self.address = reverse(name, args=filled.args) + filled.query
            self.tab = Tab.open(user, filled.page or self.address)
        self.form = self.tab.form(self.address)
        usual = {"reason": "示例理由", "evidence": EVIDENCE, "confirmed": 1}
        typed = {key: value for key, value in usual.items() if key in self.form.names}
        typed |= filled.typed | ((colleague and filled.rival) or {})
        self.typed = {key: one(self.tab) if callable(one) else one for key, one in typed.items()}

    def send(self):
        return self.tab.send(self.address, **self.typed)

    def write(self):
        before, page = stored(), self.send()
        assert page.status == 200
        assert stored() != before, f"nothing was written: {complaints(page)}"
        return page


def complaints(page):
    found = re.findall(r'class="(?:errorlist|note error)[^>]*>(.*?)</(?:ul|p)>', page.text, re.S)
    return [re.sub("<[^>]*>", " ", one) for one in found]


def test_every_form_that_writes_is_listed():
    assert set(forms_that_write()) - STORE_NO_RECORD == {name for name, _variant in FORMS}


@pytest.mark.parametrize(("name", "variant"), FORMS, ids=["-".join(filter(None, k)) for k in FORMS])
def test_a_form_writes_once_overrules_nothing_unseen_and_outlasts_a_refusal(name, variant):
    """In one test, since preparing a form costs more than sending it."""
    filled = FORMS[name, variant](Firm())
    with undone():
        sent_twice(mine := Opened(name, filled), filled)
    with undone():
        sent_stale(Opened(name, filled), Opened(name, filled, colleague=True), filled)
    if mine.form.unrepeated:
        sent_after_a_refusal(Opened(name, filled))


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def sent_twice(mine, filled):
    mine.write()
    once, again = stored(), mine.send()
    assert stored() == once
    assert again.status == 200
    assert ("This form had been sent already" in again.text) != filled.unrecorded


def sent_stale(mine, theirs, filled):
    theirs.write()
    before, late = stored(), mine.send()
    assert late.status < 500
    if filled.counts_late:
        assert "audit_event" in {table for table, _row in stored() - before}
    elif filled.adds:
        assert before - stored() == set()
    else:
        assert stored() == before
        if filled.rival:
            assert late.status >= 400 or TOLD.search(late.text), "it was not told"
            assert not SUCCESS.search(late.text)


def sent_after_a_refusal(mine):
    """Each file goes with the form again, and each secret is asked for."""
    given = {name: mine.typed[name] for name in mine.form.unrepeated}
    secrets = {name: text for name, text in given.items() if isinstance(text, str)}
    with patch.object(Sending, "claim", side_effect=Refusal("Not just now.")):
        before, refused = stored(), mine.send()
    assert stored() == before
    assert "Not just now." in refused.text
    assert refused.text.count("Type it once more") == len(secrets)
    assert not any(text in refused.text for text in secrets.values())
    for name in given.keys() - secrets.keys():
        file_name, content = given[name]
        in_a_text_box = content.decode().strip() in refused.text.replace("&quot;", '"')
        assert f"Kept, to be sent again: {file_name}" in refused.text or in_a_text_box
    mine.tab, mine.typed = refused, secrets
    mine.write()
