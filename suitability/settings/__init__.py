"""Settings, all read from the environment; docs/operations.md lists the variables."""

from suitability.settings.base import *  # noqa: F403
from suitability.settings.firm import *  # noqa: F403
from suitability.settings.security import *  # noqa: F403
