from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from audit.catalogue import action, key

ORGANISATION_ADDED = action("organisation.added", _("Organisation added"))
ORGANISATION_RENAMED = action("organisation.renamed", _("Organisation renamed"))
USER_ADDED = action("user.added", _("User added"))
USER_CHANGED = action("user.changed", _("User changed"))
PASSWORD_CHANGED = action("user.password_changed", _("Own password changed"))
PASSWORD_RESET = action("user.password_reset", _("Password set by someone else"))
SIGNED_IN = action("user.signed_in", _("Signed in"))
LOCKED_OUT = action("user.locked_out", _("Locked out after failed sign-ins"))
UNLOCKED = action("user.unlocked", _("User unlocked"))
TOTP_ENABLED = action("user.totp_enabled", _("Two-step sign-in switched on"))
TOTP_REMOVED = action("user.totp_removed", _("Two-step sign-in switched off"))
TOKEN_ISSUED = action("token.issued", _("API token issued"))
TOKEN_REVOKED = action("token.revoked", _("API token revoked"))
UNCONFIRMED = action("user.unconfirmed", _("An officer's account waits for confirmation"))
CONFIRMED = action("user.confirmed", _("An officer's account confirmed"))

key("confirmed", pgettext_lazy("officer", "Confirmed"))
