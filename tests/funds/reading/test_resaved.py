import pytest
from django.db import transaction

from funds.loading import kinds, service
from funds.loading.base import Options
from tests.funds.reading.resaving import PLAIN, variants
from tests.markets import exported_text, load_rows, operator


@pytest.mark.parametrize("kind", PLAIN)
def test_a_file_saved_again_in_any_way_stores_the_same_data(distributor, tmp_path, kind):
    known, name = kinds.named(kind), distributor.user.organisation.name
    org = name if known.needs_organisation else None
    if kind != "funds":
        load_rows("funds", PLAIN["funds"])
    if kind == "holdings":
        load_rows("investors", PLAIN["investors"], org=org)

    def stored(content):
        path = tmp_path / "file.csv"
        path.write_bytes(content)
        with transaction.atomic():
            service.load([service.Source(kind, path)], actor=operator(), options=Options(org=org))
            text = exported_text(kind, org=org)
            transaction.set_rollback(True)
        return text

    expected = stored(PLAIN[kind].encode())
    assert expected.count("\n") == PLAIN[kind].count("\n") + 1
    saved = variants(known.loader_class.kind, PLAIN[kind])
    assert {way: stored(content) for way, content in saved.items()} == dict.fromkeys(
        saved, expected
    )
