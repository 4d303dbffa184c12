from django.apps import AppConfig
from django.utils.translation import pgettext_lazy


class RatingsConfig(AppConfig):
    name = "ratings"
    verbose_name = pgettext_lazy("menu", "Grades")
