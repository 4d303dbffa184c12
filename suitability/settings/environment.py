"""The environment and the data folder."""

import secrets
from pathlib import Path

import environ

env = environ.Env()

HOME = Path(env.str("SUITABILITY_HOME", default="") or "~/.suitability").expanduser().resolve()
HOME.mkdir(mode=0o700, parents=True, exist_ok=True)


def stored_secret_key() -> str:
    path = HOME / "secret-key"
    if not path.exists():
        path.touch(mode=0o600)
        path.write_text(secrets.token_urlsafe(50))
    return path.read_text().strip()
