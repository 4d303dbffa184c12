"""`core.sharing` over Redis: a list of parts that anyone may take, and a list of their results.

PostgreSQL lends the caller's snapshot to each helper. All that passes through Redis is signed for
this one piece of work and this release, so Redis cannot change a result.
"""

import hmac
import json
import logging
import secrets
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import cast

import redis
from django.utils.crypto import salted_hmac

from core.database import joining_moment, lend_moment
from core.sharing import TASKS, Part
from suitability import __version__, celery

logger = logging.getLogger(__name__)

MOST_HELPERS = 7
KEPT_SECONDS = 600  # in case the caller is killed
GRACE_SECONDS = 2  # a helper may take this, and twice the caller's own time for a part
_SIGNATURE = 32  # bytes


class _Board:
    def __init__(self, client: redis.Redis, token: str) -> None:
        self.client, self.token = client, token

    def put(self, tray: str, messages: Sequence[tuple[int, bytes]]) -> None:
        bodies = (at.to_bytes(4) + content for at, content in messages)
        with self.client.pipeline() as steps:
            steps.rpush(self._key(tray), *(self._signature(tray, body) + body for body in bodies))
            steps.expire(self._key(tray), KEPT_SECONDS)
            steps.execute()

    def take(self, tray: str) -> Iterator[tuple[int, bytes]]:
        """Until the tray is empty."""
        while message := cast(bytes | None, self.client.lpop(self._key(tray))):
            signature, body = message[:_SIGNATURE], message[_SIGNATURE:]
            if hmac.compare_digest(signature, self._signature(tray, body)):
                yield int.from_bytes(body[:4]), body[4:]
            else:
                logger.warning("a shared part was dropped: another secret key or release signed it")

    def clear(self) -> None:
        self.client.delete(self._key("parts"), self._key("results"))

    def _key(self, tray: str) -> str:
        return f"suitability:shared:{self.token}:{tray}"

    def _signature(self, tray: str, body: bytes) -> bytes:
        return salted_hmac(f"{self._key(tray)}:{__version__}", body, algorithm="sha256").digest()


@contextmanager
def _board(token: str) -> Iterator[_Board]:
    try:
        with celery.impatient_redis() as client:
            yield _Board(client, token)
    except redis.RedisError as error:
        logger.warning("work goes on unshared, without Redis: %s", type(error).__name__)


def lead(name: str, parts: Sequence[Part]) -> dict[int, bytes]:
    done: dict[int, bytes] = {}
    if not (moment := lend_moment()):
        return done
    with _board(secrets.token_hex(16)) as board:
        orders = (json.dumps([moment, name, part]).encode() for part in parts)
        board.put("parts", list(enumerate(orders)))
        celery.ask_for_help(board.token, min(len(parts) - 1, MOST_HELPERS))
        longest = 0.0
        for at, _order in board.take("parts"):
            started = time.monotonic()
            done[at] = TASKS[name](**parts[at])
            longest = max(longest, time.monotonic() - started)
        own, deadline = len(done), time.monotonic() + GRACE_SECONDS + 2 * longest
        while len(done) < len(parts) and time.monotonic() < deadline:
            time.sleep(0.01)
            done.update(board.take("results"))
        board.clear()
        logger.info("other workers did %d of %d parts", len(done) - own, len(parts))
    return done


def help_with(token: str) -> None:
    with _board(token) as board:
        for at, order in board.take("parts"):
            moment, name, part = json.loads(order)
            with joining_moment(moment):
                result = TASKS[name](**part)
            board.put("results", [(at, result)])
