"""The demo's logins: at least one for each role."""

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
