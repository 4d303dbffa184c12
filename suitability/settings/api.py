"""How the API describes itself."""

from suitability import __version__

SPECTACULAR_SETTINGS = {
    "TITLE": "Suitability",
    "VERSION": __version__,
    "DESCRIPTION": (
        "Fund risk grades, their sign-off, and investor matching. Send `Authorization: Bearer "
        "TOKEN`. A refusal is a 4xx answer whose `detail` names the cause and whose `code` is "
        "stable."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": ["suitability.openapi.add_refusals", "suitability.openapi.add_ignored"],
}
