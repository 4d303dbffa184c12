import pytest
from django.db import transaction

from funds.loading import service
from funds.reading import FUND_KINDS
from tests.funds.reading.resaving import PLAIN, variants
from tests.markets import exported_text, load_rows, operator


@pytest.mark.parametrize("kind", PLAIN)
def test_a_file_saved_again_in_any_way_stores_the_same_data(db, tmp_path, kind):
    if kind != "funds":
        load_rows("funds", PLAIN["funds"])

    def stored(content):
        path = tmp_path / "file.csv"
        path.write_bytes(content)
        with transaction.atomic():
            service.load([service.Source(kind, path)], actor=operator())
            text = exported_text(kind)
            transaction.set_rollback(True)
        return text

    expected = stored(PLAIN[kind].encode())
    assert expected.count("\n") == PLAIN[kind].count("\n") + 1
    found = {name: stored(one) for name, one in variants(FUND_KINDS[kind], PLAIN[kind]).items()}
    assert found == dict.fromkeys(found, expected)
