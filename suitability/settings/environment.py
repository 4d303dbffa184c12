"""The environment and the data folder. A variable that cannot be used is refused by name.

These messages are in English alone: translations cannot load before the settings do.
"""

import os
import secrets
import tempfile
from pathlib import Path
from urllib.parse import SplitResult, urlsplit

import environ
from django.core.files import locks

from core.errors import Refusal

env = environ.Env()


def text(name: str, default: str = "") -> str:
    """A blank variable counts as unset, as Compose passes on those that were not given."""
    return os.environ.get(name, "").strip() or default


def number(name: str, default: float, *, low: float, high: float) -> float:
    try:
        value = float(text(name) or default)
    except ValueError:
        value = float("nan")
    if not low <= value <= high:
        raise Refusal(f"{name} must be a number from {low:g} to {high:g}.")
    return value


def url(name: str, schemes: list[str], example: str) -> SplitResult | None:
    """The refusal never repeats the value, which may hold a password."""
    if not text(name):
        return None
    try:
        parts = urlsplit(text(name))
        usable = parts.scheme in schemes and parts.port != 0 and "://" in text(name)
    except ValueError:
        usable = False
    if not usable:
        raise Refusal(
            f"{name} must look like {example}, with any special character in a password "
            "percent-encoded."
        )
    return parts


def _data_folder() -> Path:
    name = text("SUITABILITY_HOME", "~/.suitability")
    try:
        folder = Path(name).expanduser().resolve()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except FileExistsError:
        raise Refusal(f"SUITABILITY_HOME must be a folder, but {name} is a file.") from None
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", error)
        raise Refusal(f"SUITABILITY_HOME: cannot write in {name}: {cause}.") from None
    return folder


def _site() -> SplitResult:
    example = "https://suitability.example.com"
    site = url("SUITABILITY_URL", ["http", "https"], example) or urlsplit("http://127.0.0.1:8000")
    if not site.hostname or site.username or site.path.strip("/") or site.query or site.fragment:
        raise Refusal(f"SUITABILITY_URL must be a host with no path, such as {example}.")
    return site


HOME = _data_folder()
SECRET_KEY_FILE = HOME / "secret-key"
SITE = _site()
HTTPS = SITE.scheme == "https"


def stored_secret_key() -> str:
    """Made under a lock, so that processes that start together agree on one key."""
    try:
        descriptor = os.open(SECRET_KEY_FILE, os.O_RDWR | os.O_CREAT, 0o600)
        with os.fdopen(descriptor, "r+", encoding="ascii") as file:
            locks.lock(file, locks.LOCK_EX)
            key = file.read().strip()
            if not key:
                key = secrets.token_urlsafe(50)
                file.write(key)
                file.flush()
                os.fsync(descriptor)
            return key
    except (OSError, UnicodeError) as error:
        raise Refusal(f"Cannot use the secret key in {SECRET_KEY_FILE}: {error}.") from None
