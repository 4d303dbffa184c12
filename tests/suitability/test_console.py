import io
import sys

import pytest

from core import console
from suitability import cli
from tests.markets import add_fund

NAME = "示例𠮷祥"  # the third character is in no edition of GBK


class Screen(io.BytesIO):
    def isatty(self):
        return True


def output_of(monkeypatch, buffer, encoding, work):
    stream = io.TextIOWrapper(buffer, encoding, write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        work()
    return buffer.getvalue()


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("system", "written"), [("ascii", "utf-8"), ("cp1252", "utf-8"), ("cp936", "gb18030")]
)
def test_a_command_writes_every_character_to_a_pipe(monkeypatch, system, written):
    add_fund("000001", NAME)
    monkeypatch.setattr(sys, "argv", ["suitability", "export", "funds"])
    monkeypatch.setattr("django.db.connections.close_all", lambda: None)
    assert NAME in output_of(monkeypatch, io.BytesIO(), system, cli.main).decode(written)


def test_a_screen_keeps_its_encoding_and_escapes_what_it_lacks(monkeypatch):
    def work():
        console.prepare()
        print(NAME, end="")

    assert output_of(monkeypatch, Screen(), "gbk", work).decode("gbk") == "示例\\U00020bb7祥"
