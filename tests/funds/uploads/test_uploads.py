import hashlib
import io
from datetime import timedelta

import openpyxl
import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.urls import reverse
from django.utils import timezone, translation

from audit.models import Event
from core import jobs
from core.actor import Actor
from core.errors import Conflict, Forbidden
from funds.loading import kinds, originals
from funds.models import CategoryName, Fund, SavedMapping, Upload
from funds.reading import read
from funds.uploads import categories, papers, service
from tests.markets import add_fund, add_nav, exported
from tests.people import make_user

ODD = "哪天,多少\n2024-01-04,1.5\n2024-01-05,1.51\n".encode()
COLUMNS = {"哪天": "date", "多少": "nav"}
MAP = [f"{source}={target}" for source, target in COLUMNS.items()]


@pytest.fixture(autouse=True)
def _fund(db):
    add_fund("000001")


def file(content=ODD, name="000001.csv"):
    return SimpleUploadedFile(name, content)


def receive(actor, content=ODD, **choices):
    return service.receive("nav", file(content), service.Choices(**choices), actor=actor)


def test_a_preview_stores_nothing_and_confirming_stores_it_with_the_original(analyst):
    events = Event.objects.count()
    upload = receive(analyst, columns=COLUMNS)
    assert (upload.status, upload.result["counts"]["added"]) == ("ready", 2)
    assert (exported("nav"), Event.objects.count()) == ([], events)

    service.confirm(upload, actor=analyst, reason="示例")
    digest = hashlib.sha256(ODD).hexdigest()
    event = Event.objects.get(action="data.loaded", actor_name=analyst.name)
    assert (upload.status, len(exported("nav")), upload.path.exists()) == ("loaded", 2, False)
    assert (event.after["files"][0]["sha256"], event.channel) == (digest, "page")
    assert originals.path_of(digest).read_bytes() == ODD


def test_only_the_preview_that_was_seen_can_be_confirmed_and_only_once(analyst):
    upload = receive(analyst)
    with pytest.raises(Conflict):
        service.confirm(upload, actor=analyst)
    service.correct(upload, service.Choices(columns=COLUMNS), actor=analyst)
    with pytest.raises(Conflict):
        service.confirm(upload, actor=analyst, revision=1)
    other_tab = Upload.objects.get()
    service.confirm(upload, actor=analyst, revision=2)
    with pytest.raises(Conflict):
        service.confirm(other_tab, actor=analyst, revision=2)


def test_a_confirmation_checks_again_against_what_was_stored_since(analyst):
    upload = receive(analyst, b"date,nav\n2025-09-30,1.5")
    add_nav("000001", [1.4])
    assert service.confirm(upload, actor=analyst).status == "refused"
    assert exported("nav")[0]["nav"] == "1.4"


def test_a_large_file_is_worked_on_in_the_background(analyst, pages, monkeypatch):
    monkeypatch.setattr(service, "AT_ONCE", 0)
    upload = receive(analyst, columns=COLUMNS)
    assert b'id="progress"' in pages(analyst).get(upload.get_absolute_url()).content
    jobs.run_pending()
    service.confirm(upload, actor=analyst)
    assert exported("nav") == []
    jobs.run_pending()
    assert len(exported("nav")) == 2


def test_an_upload_is_its_senders_alone(analyst, pages, api):
    upload, colleague = receive(analyst), Actor.of(make_user("analyst", "analyst2"))
    for route in ("funds:upload_preview", "funds:upload_problems"):
        assert pages(colleague).get(reverse(route, args=[upload.pk])).status_code == 404
    assert api(colleague).post(f"/api/v1/uploads/{upload.pk}/confirm/").status_code == 404
    assert api(colleague).get("/api/v1/uploads/").json()["results"] == []


def test_a_role_uploads_only_the_kinds_that_it_may_load(distributor):
    with pytest.raises(Forbidden):
        receive(distributor)


def test_a_change_made_beside_the_confirm_button_is_previewed_first(analyst, pages):
    upload = receive(analyst, b"date,nav,x\n2024-01-05,1.5,0.1")
    form = {"revision": 1, "field_3": "dividend", "confirm": ""}
    pages(analyst).post(upload.get_absolute_url(), form)
    upload.refresh_from_db()
    assert (upload.status, upload.choices["columns"]) == ("ready", {"x": "dividend"})


def test_problems_come_as_a_workbook_in_which_values_stay_text(analyst, pages):
    upload = receive(analyst, b"date,nav\n2024-01-05,=1+1")
    response = pages(analyst).get(reverse("funds:upload_problems", args=[upload.pk]))
    row = openpyxl.load_workbook(io.BytesIO(response.getvalue())).active[2]
    assert [cell.value for cell in row[:4]] == ["000001.csv", 2, "nav", "=1+1"]
    assert row[3].data_type == "s"


@pytest.mark.parametrize("language", ["en", "zh-hans"])
def test_every_column_of_every_template_is_recognised(tmp_path, language):
    for known in kinds.in_order():
        kind = known.loader_class.kind
        with translation.override(language):
            (tmp_path / "a.xlsx").write_bytes(papers.template(kind).getvalue())
        (table,) = read(tmp_path / "a.xlsx", kind)
        assert ([column.field for column in table.reading.columns], len(table)) == (kind.columns, 0)


def test_the_api_uploads_corrects_and_confirms(analyst, api):
    client = api(analyst)
    body = client.post("/api/v1/uploads/", {"kind": "nav", "file": file()}, "multipart").json()
    assert (body["status"], body["problems"][0]["row"], body["counts"]) == ("refused", 1, None)
    assert [column["title"] for column in body["reading"]["columns"]] == list(COLUMNS)
    address = f"/api/v1/uploads/{body['id']}/"
    assert client.patch(address, {"map": MAP}).json()["counts"]["added"] == 2
    assert client.post(f"{address}confirm/", {"keep_mapping": "示例"}).json()["status"] == "loaded"
    assert client.post(f"{address}discard/").status_code == 409
    assert client.get("/api/v1/mappings/").json()["results"][0]["columns"] == COLUMNS
    again = {"kind": "nav", "file": file(), "mapping": "示例"}
    assert client.post("/api/v1/uploads/", again, "multipart").json()["counts"]["unchanged"] == 2


def test_a_mapping_kept_on_the_command_line_serves_the_next_file(tmp_path, analyst, pages):
    def load(*flags):
        call_command("load", "nav", str(tmp_path / "000001.csv"), *flags, stdout=io.StringIO())

    (tmp_path / "000001.csv").write_bytes(ODD)
    load("--map", MAP[0], "--map", MAP[1], "--keep-mapping", "示例")
    (tmp_path / "000001.csv").write_bytes("多少,哪天\n1.52,2024-01-08".encode())
    load("--mapping", "示例")
    assert len(exported("nav")) == 3
    with pytest.raises(CommandError, match="示例"):
        load("--mapping", "other")

    address = reverse("funds:mapping", args=[SavedMapping.objects.get().pk])
    assert "哪天" in pages(analyst).get(address).text
    pages(analyst).post(address)
    recorded = Event.objects.filter(action__startswith="mapping.").order_by("pk")
    assert [event.action for event in recorded] == ["mapping.kept", "mapping.removed"]


def test_old_uploads_go_with_their_files(analyst):
    upload = receive(analyst)
    service.prune()
    assert upload.path.exists()
    with time_machine.travel(timezone.now() + timedelta(days=31)):
        service.prune()
    assert (Upload.objects.count(), upload.path.exists()) == (0, False)


def test_a_defined_name_settles_the_funds_left_open_and_later_files(analyst, pages):
    def load(code):
        content = f"代码,名称,基金类型\n{code},示例{code},新奇型基金".encode()
        upload = service.receive("funds", file(content), service.Choices(), actor=analyst)
        service.confirm(upload, actor=analyst)
        return Fund.objects.get(code=code).category

    assert load("000002") == ""
    assert "新奇型基金" in pages(analyst).get(reverse("funds:category_names")).text
    form = {"name": "新奇型", "category": "special", "reason": "示例"}
    pages(analyst).post(reverse("funds:define_category_name"), form)
    assert (Fund.objects.get(code="000002").category, load("000003")) == ("special", "special")
    categories.remove(CategoryName.objects.get().pk, actor=analyst, reason="示例")
    assert load("000004") == ""


def test_an_organisation_loads_its_own_investors_and_keeps_its_mappings_to_itself(
    distributor, other_distributor, api
):
    content = "谁,姓名,类型\n'007,示例投资者,个人".encode()
    body = {"kind": "investors", "file": file(content), "map": ["谁=ref"]}
    upload = api(distributor).post("/api/v1/uploads/", body, "multipart").json()
    api(distributor).post(f"/api/v1/uploads/{upload['id']}/confirm/", {"keep_mapping": "示例"})
    loaded = [
        [row["ref"] for row in exported("investors", org=actor.user.organisation.name)]
        for actor in (distributor, other_distributor)
    ]
    assert loaded == [["007"], []]
    assert len(api(distributor).get("/api/v1/mappings/").json()["results"]) == 1
    assert api(other_distributor).get("/api/v1/mappings/").json()["results"] == []
