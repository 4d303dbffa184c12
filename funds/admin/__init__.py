"""The back office for master data. It writes only through `funds.services`."""

from funds.admin import facts, master  # noqa: F401
