import gettext
import io
import re

import pytest

from scripts import catalogues


def test_every_message_has_its_chinese_and_no_translation_is_left_over():
    assert catalogues.faults() == []


def test_the_compiled_catalogue_is_up_to_date():
    shipped = _messages(catalogues.COMPILED.read_bytes())
    assert shipped == _messages(catalogues.compiled()), "run scripts/translate"


@pytest.mark.parametrize(
    ("name", "source"),
    [("core/new.py", '_("Brand new")'), ("templates/new.html", '{% translate "Brand new" %}')],
)
def test_a_message_without_chinese_is_found(tmp_path, monkeypatch, name, source):
    (tmp_path / name).parent.mkdir()
    (tmp_path / name).write_text(source)
    monkeypatch.setattr(catalogues, "ROOT", tmp_path)
    monkeypatch.setattr(catalogues, "LOCALE", tmp_path)
    assert catalogues.faults() == [f"{name}: missing: 'Brand new'"]


def test_the_chinese_guide_quotes_the_pages_own_labels():
    guide = (catalogues.ROOT / "docs" / "guide.zh.md").read_text("utf-8")
    quoted = set(re.findall("「(.+?)」", guide.replace("「」", "")))
    assert quoted
    assert quoted - set(_messages(catalogues.compiled()).values()) == set()


def _messages(compiled):
    messages = gettext.GNUTranslations(io.BytesIO(compiled))._catalog
    return {key: text for key, text in messages.items() if key}  # without the header
