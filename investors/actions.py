"""The investors' kinds of ledger event."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from audit import reasons
from audit.catalogue import action, key

ADDED = action("investor.added", _("Investor added"))
EDITED = action("investor.edited", _("Profile changed"))
CARRIED_OVER = action("investor.carried_over", _("Class carried over"))
ASSESSED = action("investor.assessed", _("Assessed"))
CLASS_CONFIRMED = action("investor.class_confirmed", _("The investor confirmed the new class"))
CHANGE_REPORTED = action("investor.change_reported", _("The investor reported a change"))
CONVERSION_ASKED = action("investor.conversion_asked", _("Professional status requested"))
CONVERTED_UP = action("investor.converted_up", _("Became a professional investor"))
CONVERTED_DOWN = action("investor.converted_down", _("Became an ordinary investor"))
NOT_CONVERTED = action(
    "investor.not_converted", _("Stayed ordinary, for lack of full civil capacity")
)
CORRECTION_ASKED = action("investor.correction_asked", _("Correction requested"))
CORRECTED = action("investor.corrected", _("A mistake was corrected"))
QUESTIONNAIRE = action("questionnaire.installed", _("Questionnaire installed"))
MATCHED = action("match.made", _("Suitability match"))
CONFIRMED = action("sale.confirmed", _("Confirmation recorded"))
ANSWERED_AGAIN = action("sale.answered_again", _("Answered again, and differently"))
CONCLUDED = action("sale.concluded", _("Sale concluded"))
HOLDING_SET = action("holding.set", _("Holding entered"))
HOLDINGS_LOADED = action("holding.loaded", _("Holdings loaded"))
NOTICES_ISSUED = action("notice.issued", _("Notices of mismatch issued"))
NOTICES_CLOSED = action("notice.closed", _("Notices of mismatch closed"))
NOTICES_MAILED = action("notice.mailed", _("Notices of mismatch mailed"))
MAIL_FAILED = action("notice.mail_failed", _("A notice could not be mailed"))
ACKNOWLEDGED = action("notice.acknowledged", _("Notice acknowledged"))
FOLLOW_UP_OPENED = action("follow_up.opened", _("Chosen for a follow-up"))
FOLLOWED_UP = action("follow_up.recorded", _("Follow-up recorded"))

BASIS_KEPT = reasons.system(
    gettext_noop("The basis of each investor is recorded with the request.")
)
REASON_KEPT = reasons.system(gettext_noop("The reason is recorded in the investor's history."))

key("entry", _("Entry in the investor's history"))
