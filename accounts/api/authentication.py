"""`Authorization: Bearer TOKEN`."""

from functools import cache
from typing import Any

from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from accounts.models import Token, User
from core import statements


class BearerToken(BaseAuthentication):
    """One query, and no write."""

    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        scheme, _space, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        if (token := _token_with(Token.digest_of(secret.strip()))) is None:
            raise AuthenticationFailed(_("This token is unknown."), "token_unknown")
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


def _token_with(digest: str) -> Token | None:
    """With its user. The ORM would take as long to build this query as a match takes to decide."""
    compiler, statement, converters = _query()
    rows = statements.rows(statement, [digest])
    if (row := next(compiler.apply_converters(rows, converters), None)) is None:
        return None
    own = len(Token._meta.concrete_fields)
    token = Token.from_db(connection.alias, (), row[:own])
    token.user = User.from_db(connection.alias, (), row[own:])
    return token


@cache
def _query() -> tuple[Any, str, Any]:
    rows = Token.objects.select_related("user").filter(digest="any").order_by()
    compiler: Any = rows.query.get_compiler(connection.alias)
    statement, _values = compiler.as_sql()
    return compiler, statement, compiler.get_converters([one[0] for one in compiler.select])
