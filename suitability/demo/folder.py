"""The demo's own data folder. Imported before the settings, which it redirects."""

import os
from pathlib import Path

from core.errors import Refusal

MARKER = "invented-data"  # holds the day on which the firm was built, once it is whole
KEPT_VARIABLES = {"SUITABILITY_DEBUG", "SUITABILITY_LOG_LEVEL"}


def enter() -> None:
    """Use `demo` in the data folder, and none of a real firm's database, broker or mail."""
    home = os.environ.get("SUITABILITY_HOME", "").strip() or "~/.suitability"
    folder = Path(home).expanduser() / "demo"
    try:
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        if not (folder / MARKER).exists():
            if any(folder.iterdir()):
                raise Refusal(f"{folder} holds files that are not the demo's. Move them away.")
            (folder / MARKER).touch()
    except OSError as error:
        raise Refusal(f"SUITABILITY_HOME: cannot write in {folder}: {error.strerror}.") from None
    for name in set(os.environ) - KEPT_VARIABLES:
        if name.startswith("SUITABILITY_") or name in ("DATABASE_URL", "REDIS_URL"):
            del os.environ[name]
    os.environ["SUITABILITY_HOME"] = str(folder)
    os.environ.setdefault("SUITABILITY_LOG_LEVEL", "WARNING")
