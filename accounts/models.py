import hashlib
from typing import Any

from django.conf import settings
from django.contrib.auth import hashers
from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from accounts.roles import ABILITIES, APPROVING, Role
from audit import ledger
from audit.models import AppendOnly
from core.abilities import Ability


class Organisation(models.Model):
    """A seller of funds. Its investors are its own."""

    name = models.CharField(_("name"), max_length=200, unique=True)

    class Meta:
        ordering = ["name"]
        verbose_name = _("organisation")
        verbose_name_plural = _("organisations")

    def __str__(self) -> str:
        return self.name


class User(AbstractUser):
    """Never deleted or renamed, since the ledger knows people by name."""

    role = models.CharField(_("role"), max_length=16, choices=Role, default=Role.ADMIN)
    organisation = models.ForeignKey(
        Organisation, models.PROTECT, null=True, blank=True, verbose_name=_("organisation")
    )
    language = models.CharField(
        _("language of mail"), max_length=16, choices=settings.LANGUAGES, default="zh-hans"
    )
    totp_since = models.DateTimeField(_("two-step sign-in since"), null=True, editable=False)
    sessions_ended = models.PositiveIntegerField(default=0, db_default=0, editable=False)
    unconfirmed_since = models.DateTimeField(null=True, editable=False)

    def has_perm(self, perm: str, obj: Any = None) -> bool:
        """Nothing but the role grants: a superuser may do no more than their role."""
        return self.is_active and perm in ABILITIES.get(self.role, ()) and not self.bar(perm)

    def bar(self, ability: str) -> str:
        """Why this account lacks an ability that its role has, if it does."""
        if ability != Ability.APPROVE or not self.awaits_confirmation:
            return ""
        return (
            gettext(
                "An administrator set up or changed the account %s, so it cannot approve until "
                "another officer confirms it."
            )
            % self.username
        )

    @property
    def awaits_confirmation(self) -> bool:
        """A firm's only officer has nobody to wait for."""
        if self.unconfirmed_since is None or self.role not in APPROVING:
            return False
        return User.objects.filter(role__in=APPROVING, is_active=True).exclude(pk=self.pk).exists()

    def check_password(self, raw_password: str | None) -> bool:
        """Django strengthens an old hash as its owner signs in, which the ledger must know of."""

        def strengthen(password: str) -> None:
            unchanged = User.objects.filter(pk=self.pk, password=self.password)
            self.password = hashers.make_password(password)
            with ledger.writing():
                unchanged.update(password=self.password)

        return hashers.check_password(raw_password, self.password, strengthen)

    def get_session_auth_hash(self) -> str:
        usual = super().get_session_auth_hash()
        if not self.sessions_ended:
            return usual
        return salted_hmac(f"sessions:{self.sessions_ended}", usual, algorithm="sha256").hexdigest()

    def end_sessions(self) -> None:
        """For good, and sign-ins that are half done too. The caller holds the ledger's lock."""
        self.refresh_from_db(fields=["sessions_ended"])
        self.sessions_ended += 1
        self.save(update_fields=["sessions_ended"])

    @property
    def must_use_totp(self) -> bool:
        if settings.REQUIRE_TOTP == "approvers":
            return self.is_active and self.role in APPROVING
        return settings.REQUIRE_TOTP == "all"


class Token(AppendOnly):
    """A key to the API. Only its hash is kept, with its first characters to tell it by."""

    mutable_fields = ("revoked_at",)

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens", verbose_name=_("user"))
    name = models.CharField(pgettext_lazy("token", "Purpose"), max_length=80)
    prefix = models.CharField(pgettext_lazy("token", "Begins with"), max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(pgettext_lazy("token", "Issued"), default=timezone.now)
    expires_at = models.DateTimeField(pgettext_lazy("token", "Expires"))
    revoked_at = models.DateTimeField(pgettext_lazy("token", "Revoked"), null=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")

    def __str__(self) -> str:
        return f"{self.user}: {self.name}"

    @staticmethod
    def digest_of(secret: str) -> str:
        """A secret of 256 random bits needs no slow hash."""
        return hashlib.sha256(secret.encode(errors="replace")).hexdigest()

    @property
    def is_live(self) -> bool:
        return self.revoked_at is None and timezone.now() < self.expires_at
