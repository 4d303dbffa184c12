from tests.ratings.runs.conftest import _methods  # noqa: F401
