"""The kinds of ledger event about concerns, and about mailing notices again."""

from django.utils.translation import gettext_lazy as _

from audit.catalogue import action, key

RAISED = action("follow_up.concern_raised", _("A concern was raised"))
ACTED = action("follow_up.action_taken", _("Action taken on a concern"))
MAIL_RESTARTED = action("notice.mail_restarted", _("Notices queued to be mailed again"))

key("addresses", "SHA-256")
