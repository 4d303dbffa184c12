from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules


class CoreConfig(AppConfig):
    name = "core"

    def ready(self) -> None:
        # Each app's `hooks` module registers its jobs, menu entries and answers to lower apps.
        from core import counts, mail  # noqa: F401

        autodiscover_modules("hooks")
