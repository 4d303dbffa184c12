"""The words in which the ledger's pages show the keys and codes that events store.

Most are those of a model's field of the same name. The rest are declared with
`audit.catalogue.key`, beside an app's actions or in its `event_titles` module.
"""

from collections import defaultdict
from functools import cache, lru_cache
from typing import Any

from django.apps import apps
from django.utils.module_loading import autodiscover_modules
from django.utils.text import capfirst

from audit.catalogue import CODED_LABELS, KEYS_AS_VALUES, OWN_FIELDS, VALUE_TITLES
from audit.key_titles import KEY_TITLES
from audit.proposal_kinds import KINDS


def of_key(name: str, model: str = "") -> str:
    """`model` is the label of the event's subject, whose own fields have the first say."""
    own, others = _fields_named(name, model)
    titles = [*map(_title, own), KEY_TITLES.get(name), *map(_title, others)]
    return str(next((title for title in titles if title is not None), name))


def of_codes(name: str, model: str = "") -> dict[Any, Any]:
    """The titles of the values that can stand under a key."""
    own, others = _fields_named(name, model)
    titles = {
        code: title
        for field in reversed(others)
        for code, title in field.flatchoices
        if isinstance(code, str)  # a number is a grade to one model, and a count to another
    }
    titles |= VALUE_TITLES.get(name, {})
    if name in OWN_FIELDS:
        titles |= OWN_FIELDS[name]()
    if model == "audit.proposal" and name == "kind":
        titles |= {code: kind.title for code, kind in KINDS.items()}
    return titles | {code: title for field in own for code, title in field.flatchoices}


def of_field(name: str, model: str = "") -> str:
    """The title of a field that a value names, which may be one that the firm defined."""
    if (title := of_key(name, model)) != name:
        return title
    return next((own[name] for get in OWN_FIELDS.values() if name in (own := get())), name)


def of_model(label: str) -> str:
    _read_declarations()
    name = label.rpartition(".")[2]
    return str(KEY_TITLES.get(name) or capfirst(apps.get_model(label)._meta.verbose_name))


def names_fields(*keys: str) -> bool:
    _read_declarations()
    return not KEYS_AS_VALUES.isdisjoint(keys)


def code_in_label(model: str) -> tuple[str, int] | None:
    _read_declarations()
    return CODED_LABELS.get(model)


@cache
def _read_declarations() -> None:
    """At the first use, since they need imports that most commands are spared."""
    autodiscover_modules("event_titles")


def _title(field: Any) -> Any:
    """A plain string is one that Django made of the field's name, unless it has capitals."""
    title = field.verbose_name
    return None if isinstance(title, str) and title.islower() else capfirst(title)


@lru_cache(maxsize=2000)  # keys can be codes of funds, or titles of columns
def _fields_named(name: str, model: str) -> tuple[list[Any], list[Any]]:
    """The model's own, and those of other models, its app's first."""
    fields = _all_fields().get(name, [])
    own = [field for field in fields if field.model._meta.label_lower == model]
    others = [field for field in fields if field not in own]
    app = model.partition(".")[0]
    return own, sorted(others, key=lambda field: field.model._meta.app_label != app)


@cache
def _all_fields() -> dict[str, list[Any]]:
    _read_declarations()
    fields = defaultdict(list)
    for model in apps.get_models():
        for field in model._meta.fields:
            fields[field.name].append(field)
    return dict(fields)
