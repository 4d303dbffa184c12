from django.apps import AppConfig
from django.conf import settings


class SuitabilityConfig(AppConfig):
    name = "suitability"

    def ready(self) -> None:
        from core import jobs

        if settings.REDIS_URL:
            jobs.enqueued.register(_tell_the_workers)


def _tell_the_workers(job_id: int) -> None:
    from suitability.celery import announce

    announce(job_id)
