"""The kinds of ledger event about concerns."""

from django.utils.translation import gettext_lazy as _

from audit.catalogue import action, key

RAISED = action("follow_up.concern_raised", _("A concern was raised"))
ACTED = action("follow_up.action_taken", _("Action taken on a concern"))

key("addresses", "SHA-256")
