from django.utils.translation import gettext_lazy as _

from audit.catalogue import action

RECORDED = action("grade.recorded", _("Grade recorded"))
PUBLISHED = action("grade.published", _("Run published"))
OVERRIDE = action("override.status", _("Override's status changed"))
ADJUSTED = action("grade.adjustment", _("Score adjustment approved"))
UNADJUSTED = action("grade.adjustment_revoked", _("Score adjustment revoked"))
FOUND = action("grade.finding", _("Asset finding fixed"))
REVIEW_OPENED = action("review.opened", _("Grade review opened"))
REVIEW_CLOSED = action("review.closed", _("Grade review closed"))

# The kinds of proposal.
PUBLISH, SET, REVOKE, FALL = "publication", "override", "revocation", "fall"
ADJUST, UNADJUST, FIND = "adjustment", "adjustment_revocation", "finding"
