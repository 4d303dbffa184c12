from tests.suitability.conftest import empty_site  # noqa: F401
