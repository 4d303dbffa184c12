from django.utils.translation import gettext_lazy as _

from audit.catalogue import action

REQUESTED = action("run.requested", _("Run requested"))
STORED = action("run.stored", _("Run stored"))
DISCARDED = action("run.discarded", _("Run discarded"))
FAILED = action("run.failed", _("Run failed"))
