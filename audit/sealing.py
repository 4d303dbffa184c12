"""The seals of many new rows, from their columns, with no model instance for each."""

import hashlib
from collections.abc import Mapping, Sequence
from itertools import repeat
from typing import Any

from audit import canonical
from audit.models import Sealed


def digests(
    model: type[Sealed], columns: Mapping[str, Sequence[Any]], same: Mapping[str, Any]
) -> dict[str, str]:
    """For `Entry.digests`: what `Sealed.seal` gives each row.

    Every fixed field that is not null is named, either in `columns` or, if all rows have the same
    value, in `same`. A column holds no None, and its equal dicts should be one object.
    """
    parts, varying = [], []
    for name in sorted(field.name for field in model.fixed_fields()):
        if name in columns:
            parts.append(f'"{name}":%s')
            varying.append(_spelt(columns[name]))
        elif same.get(name) is not None:
            parts.append(f'"{name}":{canonical.text(same[name])}'.replace("%", "%%"))
    texts = map(str.__mod__, repeat(f"{{{','.join(parts)}}}"), zip(*varying, strict=True))
    hashes = [hashlib.sha256(text.encode()).hexdigest() for text in texts]
    return dict(zip(map(str, columns["id"]), hashes, strict=True))


def _spelt(values: Sequence[Any]) -> Sequence[Any]:
    if type(values[0]) is int:
        return values
    keys = list(map(id, values)) if isinstance(values[0], dict) else values
    texts = {key: canonical.text(one) for key, one in dict(zip(keys, values, strict=True)).items()}
    return [texts[key] for key in keys]
