"""Tries a piece of work again and again, cut off one write or commit later each time.

python -m tests.suitability.interrupting kill|disconnect

It prints, for each piece of work, the state of the records before it and after each try.
"""

import hashlib
import itertools
import json
import os
import signal
import sys
from functools import partial

import django
from django.db import connection

from tests.suitability import faults, seed
from tests.suitability.sites import AS_OF

BOOKKEEPING = ("core_job", "django_", "sqlite_")


def records():
    """A hash of every record. A run's status moves before its results do, so it is left out."""
    digest = hashlib.sha256()
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            if table.startswith(BOOKKEEPING):
                continue
            finished = " WHERE status NOT IN ('queued', 'running')" * (table == "ratings_run")
            cursor.execute(f'SELECT * FROM "{table}"{finished}')
            digest.update(repr(sorted(map(repr, cursor.fetchall()))).encode())
    connection.close()
    return digest.hexdigest()


def attempt(work, action, point):
    """In a child process. True if the work said that it was done."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    steps, commit = itertools.count(1), connection.commit

    def step():
        if next(steps) == point:
            action()

    def watch(execute, sql, *arguments):
        if sql.lstrip().upper().startswith(("INSERT", "UPDATE", "DELETE")):
            step()
        return execute(sql, *arguments)

    connection.execute_wrappers.append(watch)
    connection.commit = lambda: (step(), commit())
    status = 1
    try:
        work()
        status = 0
    finally:
        os._exit(status)


def sweep(work, action):
    from core.models import Job

    states = [records()]
    for point in range(1, 200):
        acknowledged = attempt(work, action, point)
        Job.objects.filter(status__in=Job.OPEN).update(attempts=0, due_at="2000-01-01T00:00Z")
        states.append(records())
        if acknowledged:
            return states
    raise AssertionError("the work never succeeded")


def main():
    from audit.models import Proposal
    from core import jobs
    from core.models import Job
    from tests import markets

    def load():
        fund = {"code": "000009", "name": "示例新基金", "category": "bond_pure"}
        markets.load_files(("funds", [fund]), ("nav", markets.nav_rows("000009")))

    def rate():
        jobs.run(job.pk)
        assert Job.objects.get(pk=job.pk).status == "done"

    action = {
        "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
        "disconnect": faults.disconnect,
    }[sys.argv[1]]
    override = Proposal.objects.filter(status="pending").latest("pk")
    approve = partial(seed.post, "compliance", f"approvals/{override.pk}/approve/", reason="同意")

    # Once undisturbed, so that no child has to load the code and the calendar for itself.
    markets.add_fund("000008")
    markets.add_nav("000008")
    seed.command("rate", "--method", "guosen", "--as-of", AS_OF)
    seed.post("analyst", "runs/", method="guosen", as_of=AS_OF)
    job = Job.objects.latest("pk")
    works = {"run": rate, "load": load, "approval": approve}
    print(json.dumps({name: sweep(work, action) for name, work in works.items()}))


if __name__ == "__main__":
    django.setup()
    main()
