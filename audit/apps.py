from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import pgettext_lazy


class AuditConfig(AppConfig):
    name = "audit"
    verbose_name = pgettext_lazy("menu", "Audit")

    def ready(self) -> None:
        from audit import triggers

        pre_migrate.connect(triggers.lift_for_migration, sender=self)
        post_migrate.connect(triggers.install, sender=self)
        autodiscover_modules("actions")
