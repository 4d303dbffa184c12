"""What a browser does not send again after a refusal: files are kept, and secrets asked for."""

import secrets
import shutil
from datetime import timedelta
from pathlib import Path
from typing import Any

from django import forms
from django.conf import settings
from django.core import signing
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from core.errors import Refusal

FIELD = "_kept"
KEPT_FOR = timedelta(hours=12)
MOST_BYTES = 200 * 2**20  # of one field


def keep(form: forms.BaseForm, user_id: Any) -> None:
    """Say, beside each such field of a form that is shown again, what became of its content."""
    for field in form:
        widget = field.field.widget
        if isinstance(widget, forms.FileInput):
            _keep_files(field, user_id)
        elif isinstance(widget, forms.PasswordInput) and field.data and not widget.render_value:
            _say(field, _("What you typed here is never shown again. Type it once more."))


def restore(request: Any) -> None:
    """Put the kept files that are still ticked among the request's own."""
    for ticket in request.POST.getlist(FIELD):
        try:
            field, name, stored = signing.loads(ticket, salt=_salt(request.user.pk))
            path = _folder() / stored
            file = UploadedFile(path.open("rb"), name, size=path.stat().st_size)
        except (signing.BadSignature, FileNotFoundError):
            raise Refusal(_("A file of this form is no longer kept. Choose it again.")) from None
        # First, since a field for one file takes the last, and a newly chosen one must win.
        request.FILES.setlist(field, [file, *request.FILES.getlist(field)])


def prune() -> None:
    oldest = (timezone.now() - KEPT_FOR).timestamp()
    for path in _folder().glob("*"):
        if path.stat().st_mtime < oldest:
            path.unlink(missing_ok=True)


def _keep_files(field: forms.BoundField, user_id: Any) -> None:
    files = field.data if isinstance(field.data, list) else [field.data]
    if not (files := [file for file in files if isinstance(file, UploadedFile)]):
        return
    if field.errors or any(file.closed for file in files) or _size(files) > MOST_BYTES:
        names = ", ".join(str(file.name) for file in files)
        _say(field, _("Not kept, so choose it again: %s") % names)
        return
    boxes = format_html_join(
        "",
        '<label class="check"><input type="checkbox" name="{}" value="{}" checked> {}</label>',
        (
            (FIELD, _store(file, field.html_name, user_id), _("Kept, to be sent again: %s") % file)
            for file in files
        ),
    )
    field.field.required = False  # for the browser alone: the next request has a new form
    _say(field, boxes)


def _size(files: list[UploadedFile]) -> int:
    return sum(file.size or 0 for file in files)


def _store(file: UploadedFile, field: str, user_id: Any) -> str:
    stored = secrets.token_hex(16)
    _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    file.seek(0)
    with (_folder() / stored).open("wb") as copy:
        shutil.copyfileobj(file, copy)
    return signing.dumps([field, file.name, stored], salt=_salt(user_id))


def _say(field: forms.BoundField, text: str) -> None:
    field.help_text = format_html('<span class="kept">{}</span> {}', text, field.help_text)
    field.field.help_text = field.help_text  # where the admin looks


def _folder() -> Path:
    return settings.SUITABILITY_HOME / "kept"


def _salt(user_id: Any) -> str:
    return f"{FIELD}:{user_id}"
