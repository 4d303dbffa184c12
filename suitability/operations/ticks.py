"""The tick that starts scheduled work, and the sign by which `/ready/` knows that it goes on."""

import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings

from core import jobs

SLACK_SECONDS = 60  # for a busy worker, and for the clocks of two machines to differ


def tick() -> None:
    jobs.enqueue_periodic()
    with suppress(OSError):  # a full disk is reported as that
        _sign().touch()


def has_stopped(watched_since: float) -> bool:
    """Whether no tick has been carried out of late. One who has just started cannot know yet."""
    last = watched_since
    with suppress(OSError):
        last = max(last, _sign().stat().st_mtime)
    return time.time() - last > 3 * settings.TICK_SECONDS + SLACK_SECONDS


def _sign() -> Path:
    return settings.SUITABILITY_HOME / "last-tick"
