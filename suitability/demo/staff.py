"""The demo's logins: at least one for each role."""

from functools import cache

from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.test.utils import override_settings

from accounts.roles import Role
from accounts.services import users
from core.actor import Actor

PASSWORD = "invented-firm"
FIRST_DISTRIBUTOR, SECOND_DISTRIBUTOR = "示例银行", "示例基金销售"
LOGINS = {
    "analyst": (Role.ANALYST, None),
    "compliance": (Role.COMPLIANCE, None),
    "compliance2": (Role.COMPLIANCE, None),
    "distributor": (Role.DISTRIBUTOR, FIRST_DISTRIBUTOR),
    "distributor2": (Role.DISTRIBUTOR, SECOND_DISTRIBUTOR),
    "auditor": (Role.AUDITOR, None),
    "admin": (Role.ADMIN, None),
}


@cache
def _hashed(password: str) -> str:
    usual = PBKDF2PasswordHasher()
    return usual.encode(password, usual.salt())


class HashingOnce(PBKDF2PasswordHasher):
    """Hashing is slow by design. The demo prints its one password, so its logins share a hash."""

    def encode(self, password: str, salt: str, iterations: int | None = None) -> str:
        return _hashed(password)


@override_settings(PASSWORD_HASHERS=[f"{__name__}.HashingOnce"])
def hire(by: Actor) -> dict[str, Actor]:
    return {
        name: Actor.of(
            users.add_user(
                name,
                role,
                actor=by,
                organisation=organisation,
                password=PASSWORD,
                email=f"{name}@example.com",
                reason="示例账号",
            )
        )
        for name, (role, organisation) in LOGINS.items()
    }
