from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, post_save, pre_migrate
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import pgettext_lazy


class AuditConfig(AppConfig):
    name = "audit"
    verbose_name = pgettext_lazy("menu", "Audit")

    def ready(self) -> None:
        from audit import triggers
        from audit.submissions import sending
        from audit.watching import changes, opening

        connection_created.connect(changes.connected)
        pre_migrate.connect(opening.before_migrating, sender=self)
        pre_migrate.connect(triggers.lift_for_migration, sender=self)
        post_migrate.connect(triggers.install, sender=self)
        post_migrate.connect(opening.after_migrating, sender=self)
        post_save.connect(sending.job_saved, sender="core.Job")
        autodiscover_modules("actions")
        autodiscover_modules("watched")
