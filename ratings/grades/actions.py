from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from audit import lookups, reasons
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

lookups.effects.update(
    one.name for one in (RECORDED, PUBLISHED, OVERRIDE, ADJUSTED, UNADJUSTED, FOUND)
)

# The reasons that the system gives.
MANAGER_CHANGED = reasons.system(gettext_noop("The manager's grade changed"))
MANAGER_LOWERED = reasons.system(gettext_noop("The manager's grade is now lower."))
OVERRIDE_ENDED = reasons.system(gettext_noop("The override has ended."))
RESUMES = reasons.system(gettext_noop("An override resumes after the one that interrupts it."))
GRADE_CHANGED = reasons.system(gettext_noop("The grade has changed since."))
RUN_REPLACED = reasons.system(gettext_noop("A later run has replaced it."))
RUN_FOUND_CHANGES = reasons.system(gettext_noop("An automatic run found changed or first grades."))
SUBMITTED_AGAIN = reasons.system(gettext_noop("Stale, and submitted again."))
RENEWED_BY = reasons.system(gettext_noop("Renewed unchanged by run %s"), r"#\d+ \S+ v\d+ [\d-]+")
LAPSING = reasons.system(gettext_noop("A grade that it concerns lapses within %s days."))
reasons.system(gettext_noop("A later override has replaced it."))  # only older ledgers hold it
