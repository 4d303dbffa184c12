import pytest

from audit.proposal_kinds import KINDS
from tests.audit.kinds import Rename


@pytest.fixture(autouse=True)
def _rename_kind(monkeypatch):
    monkeypatch.setitem(KINDS, Rename.name, Rename())
