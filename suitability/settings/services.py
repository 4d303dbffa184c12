"""The database, the caches, the broker, mail and the log."""

from typing import Any

from core.errors import Refusal
from suitability import __version__
from suitability.settings.environment import HOME, env, number, text, url


def _several_hosts() -> dict[str, Any] | None:
    from suitability.settings.postgresql import with_several_hosts  # psycopg is slow to load

    return with_several_hosts(text("DATABASE_URL"))


def _database() -> dict[str, Any]:
    example = "postgres://USER:PASSWORD@HOST:5432/NAME"
    if "," in text("DATABASE_URL") and (several := _several_hosts()):
        database = several
    elif url("DATABASE_URL", ["postgres", "postgresql", "sqlite"], example):
        database = env.db_url_config(text("DATABASE_URL"))
    else:
        database = {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "suitability.sqlite3"}
    if database.get("NAME") in (None, "", ":memory:"):
        raise Refusal(f"DATABASE_URL names no database: it must look like {example}.")
    if "sqlite" in database["ENGINE"]:
        options = {
            # A writer takes the lock as its transaction starts, so what it read stays true.
            "transaction_mode": "IMMEDIATE",
            "timeout": 120,  # while connecting; then `core.turns` sets it
            "init_command": "PRAGMA page_size=16384; PRAGMA journal_mode=WAL; "
            "PRAGMA synchronous=FULL; PRAGMA journal_size_limit=67108864",
        }
    else:
        options = {
            "connect_timeout": 5,
            "keepalives_idle": 30,
            "keepalives_interval": 10,
            "keepalives_count": 3,
            "application_name": "suitability",
            "prepare_threshold": 1 << 62,  # only what `core.statements` asks to have prepared
        }
    database["OPTIONS"] = options | database.get("OPTIONS", {})
    return {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True} | database


DATABASES = {"default": _database()}

CACHES = {
    "default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"},
    # What takes a pass over a whole run. All processes share it, and it may be deleted at any time.
    "results": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": HOME / "cache",
        "KEY_PREFIX": __version__,
        "TIMEOUT": 7 * 24 * 3600,
    },
}

_redis = url("REDIS_URL", ["redis", "rediss"], "redis://:PASSWORD@HOST:6379/0")
if _redis and not (_redis.path.strip("/") or "0").isdecimal():
    raise Refusal("REDIS_URL must end in a database's number, as redis://HOST:6379/0 does.")
REDIS_URL = text("REDIS_URL")
TICK_SECONDS = number("SUITABILITY_TICK_SECONDS", 5, low=0.1, high=300)
WAIT_SECONDS = number("SUITABILITY_WAIT_SECONDS", 5, low=0.1, high=600)

_sender = "suitability@localhost"
EMAIL_TIMEOUT = 30
if url("SUITABILITY_SMTP_URL", ["smtp", "smtp+tls", "smtp+ssl"], "smtp+tls://USER:PASSWORD@HOST"):
    _smtp = env.email_url_config(text("SUITABILITY_SMTP_URL"))
    EMAIL_USE_TLS = _smtp.get("EMAIL_USE_TLS", False)
    EMAIL_USE_SSL = _smtp.get("EMAIL_USE_SSL", False)
    EMAIL_HOST = _smtp["EMAIL_HOST"]
    EMAIL_PORT = _smtp["EMAIL_PORT"] or (465 if EMAIL_USE_SSL else 587 if EMAIL_USE_TLS else 25)
    EMAIL_HOST_USER = _smtp["EMAIL_HOST_USER"] or ""
    EMAIL_HOST_PASSWORD = _smtp["EMAIL_HOST_PASSWORD"] or ""
    EMAIL_RSA_EXCHANGE = text("SUITABILITY_SMTP_RSA", "0") == "1"
    if text("SUITABILITY_SMTP_RSA", "0") not in ("0", "1"):
        raise Refusal("SUITABILITY_SMTP_RSA must be 0 or 1.")
    EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    if EMAIL_RSA_EXCHANGE or (EMAIL_HOST_PASSWORD and not (EMAIL_USE_TLS or EMAIL_USE_SSL)):
        EMAIL_BACKEND = "suitability.operations.smtp.Backend"
    if "@" in EMAIL_HOST_USER:  # Chinese providers refuse any sender but the login
        _sender = EMAIL_HOST_USER
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = HOME / "mail"
DEFAULT_FROM_EMAIL = text("SUITABILITY_MAIL_FROM", _sender)

_level = text("SUITABILITY_LOG_LEVEL", "INFO").upper()
if _level not in ("INFO", "WARNING", "ERROR"):
    raise Refusal("SUITABILITY_LOG_LEVEL must be INFO, WARNING or ERROR.")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"discreet": {"()": "suitability.operations.logs.DiscreetFormatter"}},
    "handlers": {
        "stderr": {"class": "logging.StreamHandler", "formatter": "discreet", "level": _level}
    },
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "suitability": {"level": _level},
        "celery.apps": {"level": _level},  # says when a worker is ready
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},  # each request has a line of ours already
        "waitress.queue": {"level": "ERROR"},
    },
}
