"""Which screen a message is for, so that it names what its reader can see there.

A command has flags and field names, the API has fields, and a page has labels and titles.
Like the language, the screen is set where a request or a job starts; elsewhere it is a command's.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from core.actor import Channel

_channel = ContextVar("channel", default=Channel.COMMAND)


def current() -> Channel:
    return _channel.get()


def enter(channel: Channel) -> None:
    """For the rest of this thread."""
    _channel.set(channel)


@contextmanager
def speaking_to(channel: Channel) -> Iterator[None]:
    token = _channel.set(channel)
    try:
        yield
    finally:
        _channel.reset(token)


def on_page() -> bool:
    return current() in (Channel.PAGE, Channel.ADMIN)


def term(name: str, title: object) -> str:
    """A field or a choice: by its title on a page, and by its name to a program."""
    return str(title) if on_page() else name


@dataclass(frozen=True)
class Control:
    """Something that the user can set. In a message it reads as the current screen shows it."""

    flag: str
    field: str  # of the API
    label: Any  # lazily translated; the page's form takes its label from here

    def __str__(self) -> str:
        if on_page():
            return f"“{self.label}”"
        return f"`{self.field}`" if current() == Channel.API else self.flag


def follow_request(get_response: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Middleware that sets the screen for each request."""

    def middleware(request: Any) -> Any:
        with speaking_to(Channel.API if request.path.startswith("/api/") else Channel.PAGE):
            return get_response(request)

    return middleware
