"""Threads of their own for writes, for reads and for each health check, so that none of them can
fill the threads that the others need."""

import time
from typing import Any

from waitress.task import ThreadedTaskDispatcher

from core.web.waiting import queued_for

THREADS = {"read": 6, "write": 4, "/health/": 1, "/ready/": 1}


class Lanes:
    """Stands in for waitress's dispatcher, which has one queue."""

    def __init__(self) -> None:
        self._lanes = {name: ThreadedTaskDispatcher() for name in THREADS}
        for name, lane in self._lanes.items():
            lane.set_thread_count(THREADS[name])

    def add_task(self, channel: Any) -> None:
        request = channel.requests[0]  # one that could not be parsed has no path or method
        name = getattr(request, "path", "")
        if name not in ("/health/", "/ready/"):
            name = "read" if getattr(request, "command", "GET") in ("GET", "HEAD") else "write"
        self._lanes[name].add_task(_Queued(channel))

    def shutdown(self) -> None:
        for lane in self._lanes.values():
            lane.shutdown()


class _Queued:
    def __init__(self, channel: Any) -> None:
        self._channel, self._since = channel, time.monotonic()
        self.cancel = channel.cancel

    def service(self) -> None:
        queued_for.set(time.monotonic() - self._since)
        self._channel.service()
