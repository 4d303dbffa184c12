"""Using a second core for work that releases the interpreter, as numpy's and pyarrow's does."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from django.conf import settings
from django.utils import translation

from core import screens

T = TypeVar("T")


def helper() -> ThreadPoolExecutor:
    """One thread, with the caller's language and screen. It must not touch the database."""
    language, channel = translation.get_language() or settings.LANGUAGE_CODE, screens.current()

    def start() -> None:
        translation.activate(language)
        screens.enter(channel)

    return ThreadPoolExecutor(1, initializer=start)


def one_ahead(items: Iterable[T]) -> Iterator[T]:
    """The same items and errors, each next one made by a helper while the last is in use."""
    rest = iter(items)
    with helper() as thread:
        coming = thread.submit(list, islice(rest, 1))
        while made := coming.result():
            coming = thread.submit(list, islice(rest, 1))
            yield from made
