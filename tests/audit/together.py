from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from core.errors import Refusal


def at_once(*functions):
    """Run each on a connection of its own, from one instant; list their results or refusals."""
    start = Barrier(len(functions))

    def run(function):
        try:
            connection.ensure_connection()
            start.wait()
            return function()
        except Refusal as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(functions)) as threads:
        return list(threads.map(run, functions))
