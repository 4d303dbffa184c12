"""Using a second core for work that releases the interpreter, as numpy's and pyarrow's does."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from django.conf import settings
from django.utils import translation

T = TypeVar("T")


def helper() -> ThreadPoolExecutor:
    """One thread, which speaks the caller's language. It must not touch the database."""
    language = translation.get_language() or settings.LANGUAGE_CODE
    return ThreadPoolExecutor(1, initializer=translation.activate, initargs=(language,))


def one_ahead(items: Iterable[T]) -> Iterator[T]:
    """The same items and errors, each next one made by a helper while the last is in use."""
    rest = iter(items)
    with helper() as thread:
        coming = thread.submit(list, islice(rest, 1))
        while made := coming.result():
            coming = thread.submit(list, islice(rest, 1))
            yield from made
