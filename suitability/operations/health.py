"""`/health/` says that the process answers, and `/ready/` that it can do its work."""

from datetime import timedelta

from django.conf import settings
from django.db import Error as DatabaseError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils import timezone

from core.database import needs_migrating
from core.models import Job
from suitability.operations.logs import Respond

LATE = timedelta(minutes=15)
RECENT = timedelta(days=7)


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

    def report(self) -> dict[str, str]:
        try:
            self._migrated = self._migrated or not needs_migrating()
            if not self._migrated:
                return {"status": "unavailable", "database": "needs_init"}
            late = late_jobs().exists()
        except DatabaseError:
            return {"status": "unavailable", "database": "down"}
        broker = _broker()
        return {
            "status": "degraded" if late or broker == "down" else "ok",
            "database": "ok",
            "broker": broker,
            "jobs": "late" if late else "ok",
        }


def late_jobs() -> QuerySet[Job]:
    return Job.objects.filter(status=Job.Status.QUEUED, due_at__lt=timezone.now() - LATE)


def failed_jobs() -> QuerySet[Job]:
    return Job.objects.filter(status=Job.Status.FAILED, due_at__gt=timezone.now() - RECENT)


def _broker() -> str:
    if not settings.REDIS_URL:
        return "unused"
    from suitability.celery import broker_answers

    return "ok" if broker_answers() else "down"
