"""Settings, all read from the environment; docs/operations.md lists the variables."""

from suitability.settings import security
from suitability.settings.api import *  # noqa: F403
from suitability.settings.base import *  # noqa: F403
from suitability.settings.firm import *  # noqa: F403
from suitability.settings.security import *  # noqa: F403
from suitability.settings.services import *  # noqa: F403

MIDDLEWARE = [
    "suitability.operations.health.answer_probes",
    "suitability.operations.logs.log_requests",
    "suitability.failures.keep_method_on_redirect",
    "core.screens.follow_request",
    "core.web.waiting.BoundedWaits",
    *security.MIDDLEWARE,
]
