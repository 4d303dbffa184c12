"""Crashes within the test's own process, which cost far less than killing one."""

import itertools
import re
from contextlib import contextmanager, suppress

from django.db import connection, transaction

from core.models import Job

WRITE = re.compile(r"\s*(WITH \w+ AS \()?(INSERT|UPDATE|DELETE)")


class Crash(BaseException):
    """No `except Exception` tidies up after it, as none would after a kill."""


def records():
    """Every row. Of jobs only what was asked for, and runs only once they have ended."""
    found = {"jobs": list(Job.objects.order_by("pk").values_list("kind", "arguments"))}
    with connection.cursor() as cursor:
        for table in set(connection.introspection.table_names(cursor)) - {"core_job"}:
            ended = " WHERE status NOT IN ('queued', 'running')" * (table == "ratings_run")
            cursor.execute(f'SELECT * FROM "{table}"{ended}')
            found[table] = sorted(map(repr, cursor.fetchall()))
    return found


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def crashes(work):
    """Does the work again and again, and yields once it is cut off after its first write, after its
    second, and so on to its last. Each try is undone before the next."""
    for point in itertools.count(1):
        with undone():
            if not _is_cut_off(work, point):
                assert point > 1, "the work wrote nothing"
                return
            yield point


def _is_cut_off(work, point):
    writes = itertools.count(1)

    def watch(execute, sql, *rest):
        result = execute(sql, *rest)
        if WRITE.match(sql) and next(writes) == point:
            raise Crash
        return result

    with suppress(Crash), connection.execute_wrapper(watch):
        work()
        return False
    return True
