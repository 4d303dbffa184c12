"""What `verify` asks of methods: the active versions are those that the ledger last activated."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from audit import canonical
from audit.models import Event
from audit.verification import Fault
from ratings.catalogue import actions
from ratings.models.runs import MethodVersion

Status = MethodVersion.Status


def check_versions() -> Iterator[Fault]:
    stored = {str(one.pk): one for one in MethodVersion.objects.defer("text")}
    since, active = {}, {}
    for event in Event.objects.filter(action=actions.ACTIVATED.name).order_by("pk"):
        since[event.subject_id] = event.after["at"]
        if event.subject_id in stored:
            active[stored[event.subject_id].method_id] = event.subject_id
    for key, version in stored.items():
        if active.get(version.method_id) == key:
            allowed = {Status.ACTIVE}
        else:
            allowed = (
                {Status.RETIRED} if key in since else set(Status) - {Status.ACTIVE, Status.RETIRED}
            )
        if version.status not in allowed or canonical.plain(version.activated_at) != since.get(key):
            yield Fault(version, _("its status is not the one that the ledger gives it"))
