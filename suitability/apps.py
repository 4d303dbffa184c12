from django.apps import AppConfig


class SuitabilityConfig(AppConfig):
    name = "suitability"

    def ready(self) -> None:
        from suitability.operations import hooks  # noqa: F401
