"""The reader's options, from a command's flags or an upload's choices."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from core.actor import Actor
from core.errors import Refusal
from funds import controls
from funds.models import CategoryName
from funds.reading import Options
from funds.uploads import mappings

READING = ("code", "sheet", "encoding", "date_order", "decimal")


def reading_options(given: Mapping[str, Any], columns: Mapping[str, str]) -> Options:
    stated: dict[str, Any] = {name: given.get(name) or None for name in READING}
    return Options(
        **stated,
        mapping=columns,
        values=dict(given.get("values") or {}),
        category_names=dict(CategoryName.objects.values_list("name", "category")),
    )


def from_arguments(kind: str, given: Mapping[str, Any], actor: Actor) -> Options:
    columns = _columns(kind, given, actor)
    if given["keep_mapping"] is not None:
        mappings.check(given["keep_mapping"], columns)  # now, and not after the load
    values: dict[str, str] = {}
    for name, value in given.get("set") or ():
        if values.setdefault(name, value) != value:
            raise Refusal(f"{name} ({controls.SET}): {_('This field is given two values.')}")
    return reading_options({**given, "values": values}, columns)


def keep_from_arguments(kind: str, given: Mapping[str, Any], actor: Actor) -> None:
    if given["keep_mapping"]:
        columns = _columns(kind, given, actor)
        mappings.keep(kind, given["keep_mapping"], columns, actor=actor, org=given["org"])


def _columns(kind: str, given: Mapping[str, Any], actor: Actor) -> dict[str, str]:
    name = given["mapping"]
    saved = mappings.named(kind, name, actor=actor, org=given["org"]).columns if name else {}
    return saved | dict(given["map"])
