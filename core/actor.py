"""Who is acting, and by what way in. Every service that writes takes an `Actor`."""

import getpass
import os
from dataclasses import dataclass
from typing import Any, Self

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.errors import Forbidden


class Channel(models.TextChoices):
    PAGE = "page", _("Page")
    ADMIN = "admin", _("Back office")
    API = "api", _("API token")
    COMMAND = "command", _("Command")
    TASK = "task", _("Background task")


@dataclass(frozen=True)
class Actor:
    """A user (an AUTH_USER_MODEL) or, with no `user`, the scheduler or an operating-system user."""

    name: str
    channel: Channel
    user: Any = None

    @classmethod
    def of(cls, user: Any, channel: Channel = Channel.PAGE) -> Self:
        return cls(user.get_username(), channel, user)

    @classmethod
    def scheduler(cls) -> Self:
        # A user name cannot hold a colon, so no user can pass for either of these two.
        return cls("system:scheduler", Channel.TASK)

    @classmethod
    def operating_system_user(cls) -> Self:
        try:
            name = getpass.getuser()
        except (KeyError, OSError):  # a container's user id may have no name
            name = str(os.getuid())
        return cls(f"os:{name}", Channel.COMMAND)

    def can(self, ability: Ability) -> bool:
        """Whoever can run commands holds the database anyway; only a named user approves."""
        if self.user is None:
            return ability is not Ability.APPROVE
        return bool(self.user.has_perm(ability))

    def require(self, ability: Ability) -> None:
        if not self.can(ability):
            if self.user is not None and (bar := self.user.bar(ability)):
                raise Forbidden(bar, code="unconfirmed")
            raise Forbidden(
                gettext("The role of %(name)s does not allow this (%(ability)s).")
                % {"name": self.name, "ability": ability}
            )
