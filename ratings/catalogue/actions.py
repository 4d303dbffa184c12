from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from audit import reasons
from audit.catalogue import action

DRAFTED = action("method.drafted", _("Method version drafted"))
DISCARDED = action("method.discarded", _("Method draft discarded"))
ACTIVATED = action("method.activated", _("Method version activated"))

REPLACED = reasons.system(gettext_noop("Replaced by %s"), r"\S+ v\d+")
