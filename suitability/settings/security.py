"""Signing in, sessions, the API's limits, and the headers that protect pages: docs/security.md."""

from datetime import timedelta

from core.errors import Refusal
from suitability.settings import base
from suitability.settings.environment import HTTPS, number, text

INSTALLED_APPS = [
    *(
        "audit.backoffice.apps.BackOfficeConfig" if app == "django.contrib.admin" else app
        for app in base.INSTALLED_APPS
    ),
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "accounts.headers.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "accounts.sessions.SessionRules",
    "core.ignored.name_ignored",
    "core.web.middleware.RefusalMiddleware",
    "audit.submissions.middleware.Submissions",
    "axes.middleware.AxesMiddleware",
]

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "accounts:login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "accounts:login"

AXES_FAILURE_LIMIT = int(number("SUITABILITY_LOCKOUT_FAILURES", 5, low=1, high=100))
AXES_COOLOFF_TIME = timedelta(minutes=number("SUITABILITY_LOCKOUT_MINUTES", 15, low=1, high=10080))
# A name is locked from every address. An address alone never is: a whole branch may share one.
AXES_LOCKOUT_PARAMETERS = ["username", ["username", "ip_address"]]
AXES_LOCKOUT_CALLABLE = "accounts.views.signing_in.locked_out"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code", "current", "new", "again"]
AXES_DISABLE_ACCESS_LOG = True  # sign-ins go into the ledger
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False

OTP_TOTP_ISSUER = "Suitability"
REQUIRE_TOTP = text("SUITABILITY_REQUIRE_TOTP", "none")
if REQUIRE_TOTP not in ("none", "approvers", "all"):
    raise Refusal("SUITABILITY_REQUIRE_TOTP must be none, approvers or all.")

IDLE_TIME = timedelta(minutes=number("SUITABILITY_IDLE_MINUTES", 30, low=1, high=720))
LONGEST_SESSION = timedelta(hours=12)

SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = SECURE_SSL_REDIRECT = HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if HTTPS else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)

API_CALLS_PER_MINUTE = int(number("SUITABILITY_API_CALLS_PER_MINUTE", 30_000, low=1, high=1e9))
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["accounts.api.authentication.BearerToken"],
    "DEFAULT_THROTTLE_CLASSES": ["accounts.api.limits.CallsPerMinute"],
    "DEFAULT_PERMISSION_CLASSES": ["core.api.HasAbility"],
    "DEFAULT_PARSER_CLASSES": [
        "core.bodies.BoundedJSON",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "core.api.Pages",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "core.api.answer_refusal",
}
