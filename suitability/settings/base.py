"""Apps, addresses, templates, files and languages."""

from pathlib import Path

from django.http.request import split_domain_port
from django.utils.translation import pgettext_lazy

from suitability.settings.environment import HOME, HTTPS, SITE, env, stored_secret_key, text

_PACKAGE = Path(__file__).resolve().parent.parent

SUITABILITY_HOME = HOME
SECRET_KEY = text("SUITABILITY_SECRET_KEY") or stored_secret_key()
DEBUG = env.bool("SUITABILITY_DEBUG", default=False)

SITE_URL = f"{SITE.scheme}://{SITE.netloc.lower()}"
ALLOWED_HOSTS = [
    split_domain_port(SITE.netloc)[0],
    *text("SUITABILITY_OTHER_HOSTS").replace(",", " ").split(),
    *("127.0.0.1", "localhost", "[::1]"),
]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
# `serve` speaks plain HTTP, so an https address means that a proxy stands before it.
TRUSTED_PROXY = text("SUITABILITY_PROXY", "127.0.0.1" if HTTPS else "")

INSTALLED_APPS = [
    "suitability",
    "investors",
    "ratings",
    "funds",
    "accounts",
    "audit",
    "core",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
ROOT_URLCONF = "suitability.urls"
WSGI_APPLICATION = "suitability.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A checkout keeps templates at its root; a wheel, inside this package.
        "DIRS": [_PACKAGE / "templates", _PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "core.templatetags.workbench",
                "audit.submissions.stamps",
            ],
        },
    }
]
FORM_RENDERER = "core.web.forms.Renderer"
FILTERS_EMPTY_CHOICE_LABEL = pgettext_lazy("filter", "All")
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # no collectstatic step
MEDIA_ROOT = HOME / "files"  # never served directly: views check who may download

LANGUAGE_CODE = "zh-hans"
LANGUAGES = [("zh-hans", "简体中文"), ("en", "English")]
LOCALE_PATHS = [_PACKAGE / "locale"]
TIME_ZONE = "Asia/Shanghai"
