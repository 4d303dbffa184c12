from django.utils.translation import gettext_lazy as _

from audit.catalogue import action

PROPOSED = action("proposal.made", _("Proposal made"))
ENDORSED = action("proposal.endorsed", _("First approval given"))
APPROVED = action("proposal.approved", _("Proposal approved"))
REJECTED = action("proposal.rejected", _("Proposal rejected"))
WITHDRAWN = action("proposal.withdrawn", _("Proposal withdrawn"))
ESCALATED = action("proposal.escalated", _("Proposal escalated"))
VERIFIED = action("ledger.verified", _("Ledger verified"))
ROWS_CHANGED = action("ledger.rows_changed", _("Digests of changed records added"))
WATCH_OPENED = action("ledger.opened", _("Opening state of the records noted"))
WATCH_CLOSED = action("ledger.closed", _("State of the records noted before an upgrade"))
