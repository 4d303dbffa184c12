"""Apps, storage, templates, languages and mail."""

from pathlib import Path
from typing import Any

from suitability.settings.environment import HOME, env, stored_secret_key

_PACKAGE = Path(__file__).resolve().parent.parent

SUITABILITY_HOME = HOME
SECRET_KEY = env.str("SUITABILITY_SECRET_KEY", default="") or stored_secret_key()
DEBUG = env.bool("SUITABILITY_DEBUG", default=False)
SITE_URL = env.str("SUITABILITY_URL", default="http://127.0.0.1:8000")
ALLOWED_HOSTS = ["127.0.0.1", "localhost"]
REDIS_URL = env.str("REDIS_URL", default="")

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

_SQLITE: dict[str, Any] = {
    "ENGINE": "django.db.backends.sqlite3",
    "NAME": HOME / "suitability.sqlite3",
    "OPTIONS": {
        # A writer takes the lock as its transaction starts, so what it read stays true.
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    },
}
DATABASES = {"default": env.db() if env.str("DATABASE_URL", default="") else _SQLITE}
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
            "builtins": ["django.templatetags.i18n", "core.templatetags.workbench"],
        },
    }
]
FORM_RENDERER = "core.web.forms.Renderer"
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # no collectstatic step
MEDIA_ROOT = HOME / "files"  # never served directly: views check who may download

LANGUAGE_CODE = "zh-hans"
LANGUAGES = [("zh-hans", "简体中文"), ("en", "English")]
LOCALE_PATHS = [_PACKAGE / "locale"]
TIME_ZONE = "Asia/Shanghai"

EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = HOME / "mail"
