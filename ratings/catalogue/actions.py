from django.utils.translation import gettext_lazy as _

from audit.catalogue import action

DRAFTED = action("method.drafted", _("Method version drafted"))
DISCARDED = action("method.discarded", _("Method draft discarded"))
ACTIVATED = action("method.activated", _("Method version activated"))
