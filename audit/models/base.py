"""What a model inherits to have its rows kept as they were written."""

import json
from collections.abc import Iterable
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
