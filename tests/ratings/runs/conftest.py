import pytest

from tests.ratings.runs.helpers import install_methods


@pytest.fixture(autouse=True)
def _methods(db):
    install_methods()
