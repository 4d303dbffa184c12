"""Timed calls to a running server."""

import http.client
import json
import statistics
import time
from collections.abc import Sequence
from urllib.parse import quote, urlsplit

from benchmarks.harness import Installation

REPEATS = 9
_SIGN_IN = """
import sys, django
django.setup()
from django.test import Client
from accounts.models import User
from accounts.services import tokens
from core.actor import Actor
user, browser = User.objects.get(username=sys.argv[1]), Client()
browser.force_login(user)
print("; ".join(f"{name}={cookie.value}" for name, cookie in browser.cookies.items()))
print(tokens.issue(user, actor=Actor.of(user), name="benchmark"))
"""


class Client:
    """One connection, kept open, with a session for pages and a token for the API."""

    def __init__(self, url: str, credentials: tuple[str, str]) -> None:
        self.connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=1800)
        self.cookie, self.token = credentials

    def milliseconds(self, path: str, body: object = None, key: str = "") -> float:
        """Any answer but a success is an error."""
        status, text, milliseconds = self.call(path, body, key)
        if status >= 300:
            raise RuntimeError(f"{path} answered {status}: {text[:300]!r}")
        return milliseconds

    def call(self, path: str, body: object = None, key: str = "") -> tuple[int, bytes, float]:
        headers = {"Cookie": self.cookie}
        if path.startswith("/api/"):
            headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        if key:
            headers["Idempotency-Key"] = key
        data = json.dumps(body).encode() if body else None
        started = time.perf_counter()
        self.connection.request("POST" if body else "GET", quote(path, "/?=&"), data, headers)
        answer = self.connection.getresponse()
        text = answer.read()
        return answer.status, text, (time.perf_counter() - started) * 1000


def credentials(site: Installation, user: str) -> tuple[str, str]:
    cookie, token = site.python("-c", _SIGN_IN, user).output.splitlines()
    return cookie, token


def in_turns(clients: Sequence[Client], path: str) -> list[float]:
    """Each client's median time. Taking turns evens out other work."""
    rounds = ([client.milliseconds(path) for client in clients] for _ in range(REPEATS))
    return [statistics.median(times) for times in zip(*rounds, strict=True)]
