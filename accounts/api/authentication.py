"""`Authorization: Bearer TOKEN`."""

from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from accounts.models import Token, User


class BearerToken(BaseAuthentication):
    """One query, and no write."""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _space, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        try:
            token = Token.objects.select_related("user").get(digest=Token.digest_of(secret.strip()))
        except Token.DoesNotExist:
            raise AuthenticationFailed(_("This token is unknown."), "token_unknown") from None
        user = token.user
        if token.revoked_at or not user.is_active:
            raise AuthenticationFailed(_("This token was revoked."), "token_revoked")
        if token.expires_at <= timezone.now():
            raise AuthenticationFailed(_("This token has expired."), "token_expired")
        if user.must_use_totp and not (user.totp_since and user.totp_since <= token.created_at):
            raise AuthenticationFailed(
                _("Your role needs two-step sign-in. Switch it on, then issue a new token."),
                "totp_required",
            )
        return user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"
