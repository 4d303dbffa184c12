"""PostgreSQL's address, which may name several hosts to fail over between."""

import re
from typing import Any
from urllib.parse import urlsplit

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from core.errors import Refusal
from suitability.settings.environment import env

EXAMPLE = "postgres://USER:PASSWORD@HOST:5432,OTHER:5432/NAME"


def with_several_hosts(address: str) -> dict[str, Any] | None:
    """Django's settings for a URL with several hosts, or None for any other text."""
    found = re.fullmatch(r"(postgres(?:ql)?://)([^/?]*@)?([^/?@]*,[^/?@]*)([/?].*)?", address)
    if not found:
        return None
    scheme, login, hosts, rest = found.groups("")
    try:
        parts = conninfo_to_dict(f"{scheme}{hosts}")
        usable = re.fullmatch(r"[0-9,]*", str(parts.get("port", ""))) and "@" not in rest
        usable = usable and urlsplit(f"{scheme}{login}host{rest}").hostname == "host"
    except (ProgrammingError, ValueError):
        usable = False
    if not usable:
        raise Refusal(f"DATABASE_URL with several hosts must look like {EXAMPLE}.")
    database = env.db_url_config(f"{scheme}{login}host{rest}")
    # Left to itself, libpq would settle for a standby that comes first.
    options = {"target_session_attrs": "read-write"} | database.get("OPTIONS", {})
    return database | {"HOST": parts["host"], "PORT": parts.get("port", ""), "OPTIONS": options}
