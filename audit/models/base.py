"""What a model inherits to have its rows kept as they were written."""

import hashlib
import json
import secrets
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cache
from typing import Any, ClassVar

from django.db import models
from django.db.backends.utils import format_number

from audit import canonical


class AppendOnly(models.Model):
    """Database triggers refuse to delete a row, or to change any field but `mutable_fields`."""

    mutable_fields: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    @classmethod
    @cache
    def fixed_fields(cls) -> list[models.Field]:
        return [field for field in cls._meta.fields if field.name not in cls.mutable_fields]


class Sealed(AppendOnly):
    """Each row's digest also stands in a ledger event: `ledger.record(..., seals=[row])`.

    `verify` names a row that was altered, removed, or inserted with no event. The key must be an
    integer. Nulls are left out of the digest, so a field added later must be null in older rows.
    """

    class Meta:
        abstract = True

    @classmethod
    def digest_of(cls, values: Iterable[Any]) -> str:
        """From the stored values of `fixed_fields`, in their order."""
        pairs = zip(cls.fixed_fields(), values, strict=True)
        return canonical.digest({field.name: value for field, value in pairs if value is not None})

    def seal(self) -> str:
        return self.digest_of(
            _as_stored(field, getattr(self, field.attname)) for field in self.fixed_fields()
        )

    def sealer(self, *names: str) -> Callable[..., str]:
        """For rows that differ from this one only in these whole-number fields: a function from
        their numbers to their seal, many times as quick as making each row and sealing it."""
        marks = {name: secrets.randbits(128) for name in names}
        values = {
            field.name: _as_stored(field, value)
            for field in self.fixed_fields()
            if (value := getattr(self, field.attname)) is not None
        }
        pattern = canonical.text(values | marks).replace("{", "{{").replace("}", "}}")
        for place, mark in enumerate(marks.values()):
            pattern = pattern.replace(str(mark), f"{{{place}}}")
        return lambda *numbers: hashlib.sha256(pattern.format(*numbers).encode()).hexdigest()


def _as_stored(field: models.Field, value: Any) -> Any:
    """The value as the database will give it back."""
    if value is None:
        return None
    if isinstance(field, models.JSONField):
        return json.loads(json.dumps(value, cls=field.encoder))
    if isinstance(field, models.DecimalField):
        number = format_number(field.to_python(value), field.max_digits, field.decimal_places)
        return Decimal(str(number))
    return field.to_python(value)
