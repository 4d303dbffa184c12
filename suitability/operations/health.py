"""`/health/` says that the process answers, and `/ready/` that it can do its work."""

import shutil
import time
from datetime import timedelta
from pathlib import Path

from django.conf import settings
from django.db import Error as DatabaseError
from django.db import connection
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils import timezone

from core import turns
from core.database import needs_migrating
from core.models import Job
from suitability.operations import ticks
from suitability.operations.logs import Respond

LATE = timedelta(minutes=15)
RECENT = timedelta(days=7)
LEAST_FREE = 16 << 20  # bytes
TURN_SECONDS = 2  # no step of bulk work should keep a sale waiting longer


def answer_probes(respond: Respond) -> Respond:
    """Middleware rather than routes, since a probe knows no host name, TLS or session."""
    readiness = Readiness()

    def middleware(request: HttpRequest) -> HttpResponseBase:
        match request.path.removesuffix("/"):
            case "/health":
                report = {"status": "ok"}
            case "/ready":
                report = readiness.report()
            case _:
                return respond(request)
        status = 503 if report["status"] == "unavailable" else 200
        return JsonResponse(report, status=status, headers={"Cache-Control": "no-store"})

    return middleware


class Readiness:
    """Only the database is vital: without the broker or a worker, requests are kept for later."""

    def __init__(self) -> None:
        self._migrated = False
        self._started = time.time()

    def report(self) -> dict[str, str]:
        try:
            self._migrated = self._migrated or not needs_migrating()
            if not self._migrated:
                return {"status": "unavailable", "database": "needs_init"}
            late = late_jobs().exists()
            can_write = turns.is_free(within=TURN_SECONDS)
        except DatabaseError:
            return {"status": "unavailable", "database": "down"}
        if connection.vendor == "sqlite" and _is_full(
            Path(connection.settings_dict["NAME"]).parent
        ):
            return {"status": "unavailable", "database": "full", "disk": "full"}
        report = {
            "database": "ok",
            "broker": _broker(),
            "jobs": "late" if late else "stopped" if ticks.has_stopped(self._started) else "ok",
        }
        if not can_write:
            report["writes"] = "blocked"
        if _is_full(settings.SUITABILITY_HOME):
            report["disk"] = "full"
        well = set(report.values()) <= {"ok", "unused"}
        return {"status": "ok" if well else "degraded"} | report


def _is_full(folder: Path) -> bool:
    return shutil.disk_usage(folder).free < LEAST_FREE


def late_jobs() -> QuerySet[Job]:
    return Job.objects.filter(status=Job.Status.QUEUED, due_at__lt=timezone.now() - LATE)


def failed_jobs() -> QuerySet[Job]:
    return Job.objects.filter(status=Job.Status.FAILED, due_at__gt=timezone.now() - RECENT)


def _broker() -> str:
    if not settings.REDIS_URL:
        return "unused"
    from suitability.celery import broker_answers

    return "ok" if broker_answers() else "down"
