"""What `verify` vouches for of accounts. Digests are salted, so the ledger gives no secret away."""

from django_otp.plugins.otp_totp.models import TOTPDevice

from accounts import actions
from accounts.models import Organisation, Token, User
from audit.actions import APPROVED, ENDORSED, REJECTED
from audit.watching import watch, witnessed

# What each attempt to sign in writes.
_ATTEMPTS = (
    "last_used_at",
    "last_t",
    "drift",
    "throttling_failure_count",
    "throttling_failure_timestamp",
)

watch(Organisation)
watch(User, ignoring=["last_login"], owner="id")
watch(Token, owner="user_id")
watch(TOTPDevice, ignoring=_ATTEMPTS, owner="user_id")
witnessed(ENDORSED, APPROVED, REJECTED)
witnessed(actions.SIGNED_IN, actions.TOKEN_ISSUED, actions.CONFIRMED)
witnessed(actions.USER_ADDED, actions.USER_CHANGED, actions.PASSWORD_RESET, actions.TOTP_REMOVED)
