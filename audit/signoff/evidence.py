"""Files that support a proposal."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.files import File
from django.utils.text import format_lazy
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from audit.models import Evidence, EvidenceContent, Proposal
from core.errors import Refusal

MOST_FILES = 10
MOST_MEGABYTES = 20


@dataclass(frozen=True)
class Attachment:
    name: str
    data: bytes


def read(files: Iterable[File]) -> list[Attachment]:
    files = list(files)
    if len(files) > MOST_FILES:
        raise Refusal(gettext("A proposal takes %d evidence files at most.") % MOST_FILES)
    return [_read_one(file) for file in files]


def store(proposal: Proposal, attachment: Attachment) -> Evidence:
    sha256 = hashlib.sha256(attachment.data).hexdigest()
    if not EvidenceContent.objects.filter(pk=sha256).exists():
        EvidenceContent.objects.create(sha256=sha256, data=attachment.data)
    return Evidence.objects.create(
        proposal=proposal, name=attachment.name, size=len(attachment.data), content_id=sha256
    )


def _read_one(file: File) -> Attachment:
    last_part = (file.name or "").replace("\\", "/").rpartition("/")[2]
    name = "".join(filter(str.isprintable, last_part))[-200:].strip(". ") or "evidence"
    limit = MOST_MEGABYTES * 2**20
    file.seek(0)
    data = file.read(limit + 1)
    if not data:
        raise Refusal(gettext("The evidence file %s is empty.") % name)
    if len(data) > limit:
        raise Refusal(
            gettext("The evidence file %(name)s is larger than %(limit)d MB.")
            % {"name": name, "limit": MOST_MEGABYTES}
        )
    return Attachment(name, data)


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class EvidenceField(forms.FileField):
    """Any number of files, as the list that `propose` takes."""

    widget = _FilesInput

    def __init__(self, **kwargs: Any) -> None:
        hint = _("Up to {files} files of {size} MB each.")
        kwargs.setdefault("label", pgettext_lazy("proposal", "Evidence"))
        kwargs.setdefault("help_text", format_lazy(hint, files=MOST_FILES, size=MOST_MEGABYTES))
        kwargs.setdefault("required", False)
        super().__init__(**kwargs)

    def clean(self, data: Any, initial: Any = None) -> list[File]:
        clean_one = super().clean
        return [file for part in data or [None] if (file := clean_one(part, initial))]
