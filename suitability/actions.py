from django.utils.translation import gettext_lazy as _

from audit.catalogue import action

JOB_RETRIED = action("job.retried", _("Background job tried again"))
