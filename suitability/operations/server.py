"""The web server: waitress, in one process or in several that share a socket."""

import errno
import gc
import logging
import multiprocessing
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from multiprocessing.connection import wait
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection, connections
from django.urls import get_resolver
from django.utils.translation import gettext as _
from waitress import create_server, wasyncore

from core.errors import Refusal
from suitability.operations import lanes
from suitability.operations.work import JobThreads
from suitability.settings.environment import SITE, text

logger = logging.getLogger(__name__)

THREADS = sum(lanes.THREADS.values())
GRACE_SECONDS = 20  # for requests and jobs in hand to end, after a signal to stop
REST_SECONDS, LONGEST_REST = 0.002, 0.01  # from accepting: for each open connection, and in all
SWITCH_SECONDS = 0.0001
LARGEST_REQUEST = 4 << 30  # above the limit on uploads, so that the refusal names the cause


def listen(port: int, host: str = "127.0.0.1") -> socket.socket:
    """Take the port, or with 0 any free one. Call it before slow work, to be refused early."""
    if not 0 <= port <= 65535:
        raise Refusal(_("A port is a number from 0 to 65535."))
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise Refusal(_("Port %d is in use: choose another with --port.") % port) from None
        raise Refusal(
            _("Cannot listen on %(host)s, port %(port)d: %(cause)s")
            % {"host": host, "port": port, "cause": error}
        ) from None
    if not text("SUITABILITY_URL"):
        settings.SITE_URL = address_of(listener)  # for the links in mail
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def default_processes() -> int:
    """SQLite has one writer at a time, so only PostgreSQL gains from more cores."""
    if connection.vendor != "postgresql" or not hasattr(os, "fork"):
        return 1
    return min(os.cpu_count() or 1, 4)


def serve(listener: socket.socket, *, processes: int = 1, ready: Callable[[], None]) -> None:
    """Answer requests until SIGTERM or Ctrl-C. `ready` is called once the code is loaded."""
    application = get_wsgi_application()
    get_resolver().check()  # imports every page now, rather than in the first request
    connections.close_all()
    gc.freeze()  # the collector need not walk the loaded code again
    if connection.vendor == "sqlite":
        # Its driver gives up the interpreter at each row, and must get it back from a busy job.
        sys.setswitchinterval(SWITCH_SECONDS)
    stop = _StopSignal()
    ready()
    if processes == 1:
        _answer(application, listener, lambda: stop.received)
        return
    parent = os.getpid()
    _supervise(
        lambda: _answer(
            application, listener, lambda: stop.received or os.getppid() != parent, processes
        ),
        processes,
        stop,
    )


class _StopSignal:
    def __init__(self) -> None:
        self.received = False
        signal.signal(signal.SIGTERM, self._receive)
        signal.signal(signal.SIGINT, self._receive)

    def _receive(self, number: int, frame: object) -> None:
        if self.received and number == signal.SIGINT:
            raise KeyboardInterrupt  # a second Ctrl-C does not wait
        self.received = True


def _supervise(work: Callable[[], None], count: int, stop: _StopSignal) -> None:
    """Keep `count` processes at work, replacing any that dies."""
    forking = multiprocessing.get_context("fork")
    children: list[Any] = []
    while not stop.received:
        while len(children) < count:
            children.append(forking.Process(target=work))
            children[-1].start()
        wait([child.sentinel for child in children], timeout=0.25)
        for child in [child for child in children if not child.is_alive() and not stop.received]:
            logger.error("server process %s ended with status %s", child.pid, child.exitcode)
            children.remove(child)
            time.sleep(1)  # one that cannot start must not be started in a tight loop
    for child in children:
        child.terminate()
    for child in children:
        child.join()


def _answer(
    application: Any, listener: socket.socket, stopping: Callable[[], bool], among: int = 1
) -> None:
    channels: dict[int, Any] = {}
    server = create_server(application, map=channels, sockets=[listener], **_adjustments())
    server.task_dispatcher = lanes.Lanes()
    background = JobThreads()
    if not settings.REDIS_URL:
        background.start()
    resting_until = 0.0
    while not stopping():
        before, rest = len(server.active_channels), resting_until - time.monotonic()
        server.accepting = rest <= 0
        wasyncore.loop(timeout=rest if rest > 0 else 0.25, map=channels, use_poll=True, count=1)
        # Leave the next connection to another process. Clients keep theirs open, so one process
        # that took them all would work alone.
        if among > 1 and (held := len(server.active_channels)) > before:
            resting_until = time.monotonic() + min(held * REST_SECONDS, LONGEST_REST)

    # waitress's own `run` would drop the answers that are still on their way.
    logger.info("stopping once the requests and jobs in hand are done")
    server.accepting = False
    background.stop()
    deadline = time.monotonic() + GRACE_SECONDS
    while time.monotonic() < deadline and (background.busy or _requests_in_hand(server)):
        wasyncore.loop(timeout=0.05, map=channels, use_poll=True, count=1)
    server.close()


def _requests_in_hand(server: Any) -> bool:
    return any(
        channel.request or channel.requests or channel.total_outbufs_len
        for channel in server.active_channels.values()
    )


def _adjustments() -> dict[str, Any]:
    adjustments = {
        "threads": 0,  # the lanes have them
        "connection_limit": 500,
        "ident": "suitability",
        "max_request_body_size": LARGEST_REQUEST,
        "recv_bytes": 1 << 16,
        "url_scheme": SITE.scheme,
    }
    if settings.TRUSTED_PROXY:
        adjustments["trusted_proxy"] = settings.TRUSTED_PROXY
        adjustments["trusted_proxy_headers"] = {"x-forwarded-for", "x-forwarded-proto"}
    return adjustments
