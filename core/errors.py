"""The errors that users are meant to read. Free of Django, so that any package can raise them."""

from collections.abc import Iterator
from contextlib import contextmanager

LONGEST_MESSAGE = 50_000  # characters: room for the listed problems of a file


def shortened(message: str) -> str:
    """A message may quote its input, whose size is not ours to choose."""
    return message if len(message) <= LONGEST_MESSAGE else message[: LONGEST_MESSAGE - 1] + "…"


class Refusal(Exception):
    """A request that cannot be carried out, with a message that names the cause.

    Commands print it and exit 1, the API answers `status`, and pages show it beside the form.
    `code` is a stable name for programs to test.
    """

    status = 400
    code = "refused"

    def __init__(self, message: object, *, code: str | None = None) -> None:
        super().__init__(shortened(str(message)))
        if code:
            self.code = code


class Forbidden(Refusal):
    """The actor may not do this."""

    status = 403
    code = "forbidden"


class NotFound(Refusal):
    """The named record does not exist, or is not the actor's to see."""

    status = 404
    code = "not_found"


class Conflict(Refusal):
    """The record is no longer in the state that the request assumed."""

    status = 409
    code = "conflict"


@contextmanager
def named_in_input(code: str | None = None) -> Iterator[None]:
    """An unknown record that a form or a body names is a slip in it, and no missing page."""
    try:
        yield
    except NotFound as missing:
        raise Refusal(missing, code=code) from missing
