"""Saving and discarding drafts. A draft is always a valid method, and never changes."""

from typing import IO

from django.utils.translation import gettext as _

from audit import ledger
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from ratings import engine
from ratings.catalogue import actions, own_inputs, versions
from ratings.models.runs import MethodVersion

Status = MethodVersion.Status
LARGEST_FILE = 800_000  # bytes


def read_file(file: IO[bytes]) -> str:
    """As editors on Windows save them too."""
    data = file.read(LARGEST_FILE + 1)
    if len(data) > LARGEST_FILE:
        raise Refusal(_("This is too large to be a method file."))
    utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    for encoding in ["utf-16"] if utf16 else ["utf-8-sig", "gb18030"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise Refusal(_("A method file is YAML text, and this is not text."))


def save(
    text: str, *, actor: Actor, reason: str, based_on: MethodVersion | None = None
) -> MethodVersion:
    """A new draft of the method that `text` names. A draft it was made from is discarded."""
    actor.require(Ability.DRAFT_METHODS)
    text, reason = _tidied(text), ledger.required_reason(reason)
    method = engine.load_method(text)
    method_id = method.id
    with ledger.writing():
        if same := _same_as(text):
            raise Conflict(_("Nothing is changed: this is the text of %s.") % same)
        if based_on and based_on.method_id != method_id and _exists(method_id):
            raise Conflict(_("There is already a method named %s. Choose another id.") % method_id)
        based_on = based_on or versions.active_or_none(method_id)
        replaced = None
        if based_on and based_on.method_id == method_id:
            based_on.refresh_from_db()
            replaced = based_on if based_on.status == Status.DRAFT else None
        own_inputs.check(method, replaced)
        draft = versions.add(method_id, text, actor=actor, note=reason, based_on=based_on)
        if replaced:
            discard(replaced, actor=actor, reason=actions.REPLACED % draft)
    return draft


def import_text(text: str, *, actor: Actor, reason: str) -> MethodVersion:
    """Like `save`, but importing a file again changes nothing."""
    actor.require(Ability.DRAFT_METHODS)
    return _same_as(_tidied(text)) or save(text, actor=actor, reason=reason)


@ledger.writing()
def discard(draft: MethodVersion, *, actor: Actor, reason: str) -> None:
    actor.require(Ability.DRAFT_METHODS)
    reason = ledger.required_reason(reason)
    draft.refresh_from_db()
    require_draft(draft)
    versions.set_status(draft, Status.DISCARDED)
    ledger.record(actions.DISCARDED, draft, actor=actor, reason=reason)


def require_draft(version: MethodVersion) -> None:
    if version.status != Status.DRAFT:
        figures = {"version": version, "status": version.get_status_display()}
        raise Conflict(_("%(version)s is no longer a draft (%(status)s).") % figures)


def _tidied(text: str) -> str:
    """A browser sends line ends of its own, which must not count as a change."""
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\n") + "\n"


def _same_as(text: str) -> MethodVersion | None:
    return versions.live_versions().filter(digest=versions.digest_of(text)).first()


def _exists(method_id: str) -> bool:
    return versions.live_versions().filter(method_id=method_id).exists()
