"""The upload page, an upload's preview, and saved mappings."""

import re
from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.errors import Forbidden, NotFound, Refusal, named_in_input
from core.web.columns import StatusColumn, WhenColumn
from core.web.downloads import workbook_download
from core.web.lists import ListPage
from core.web.pages import FormPage, Guarded, Page
from funds.loading import kinds
from funds.models import SavedMapping, Upload
from funds.uploads import mappings, papers, service
from funds.uploads.forms import UNITS, CorrectionForm, UploadForm
from funds.views.loads import kind_choices

TONES = {"ready": "warn", "refused": "bad", "loaded": "ok", "checking": "info", "loading": "info"}
_NOTES = "upload_notes"
_SEPARATORS = {"\t": _("Tab"), " ": _("Space")}


class NewUpload(FormPage):
    ability = Ability.UPLOAD_FILES
    title = _("Load a file")
    lead = _("You see how the file was read, and what would change, before anything is stored.")
    template_name = "funds/uploads/new.html"
    form_class = UploadForm
    submit_label = _("Upload and preview")

    def get_form_kwargs(self) -> dict[str, Any]:
        initial = {name: self.request.GET.get(name) for name in ("kind", "code")}
        return super().get_form_kwargs() | {"actor": self.actor, "initial": initial}

    def loadable(self) -> list[kinds.LoadKind]:
        return mappings.loadable(self.actor)

    def perform(self, form: UploadForm) -> str:
        given = form.cleaned_data
        choices = service.Choices(code=given.get("code", ""))
        with named_in_input():
            upload = service.receive(
                given["kind"], given["file"], choices, actor=self.actor, mapping=given["mapping"]
            )
        return upload.get_absolute_url()


class UploadPage(Page):
    ability = Ability.UPLOAD_FILES
    template_name = "funds/uploads/upload.html"

    @cached_property
    def upload(self) -> Upload:
        return service.find(self.kwargs["pk"], self.actor)

    @property
    def title(self) -> str:
        return self.upload.name

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        upload, known = self.upload, kinds.named(self.upload.kind)
        context = {"upload": upload, "kind": known, "tone": TONES.get(upload.status, "")}
        if upload.status in Upload.BUSY:
            return super().get_context_data(job=upload.job, **context)
        reading = upload.result.get("reading", {})
        own_name = re.compile(rf"^{re.escape(upload.name)}( \[.*?\])?: ")
        separator = reading.get("separator", "")
        fields = known.loader_class.current_kind().by_name
        context |= {
            "result": upload.result,
            "reading": reading,
            "warnings": [own_name.sub("", text) for text in upload.result.get("warnings", [])],
            "separator": _SEPARATORS.get(separator, separator),
            "titles": [
                fields[name].title if name in fields else name
                for name in upload.result.get("fields", [])
            ],
        }
        if upload.status in Upload.WAITING:
            kwargs.setdefault("form", CorrectionForm(upload=upload, notes=self._notes()))
        return super().get_context_data(**context, **kwargs)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        form = CorrectionForm(request.POST, upload=self.upload)
        try:
            if "discard" in request.POST:
                service.discard(self.upload, actor=self.actor)
                return redirect("funds:upload")
            if not form.is_valid():
                return self.render_to_response(self.get_context_data(form=form))
            notes = {name: form.cleaned_data[name] for name in ("reason", "keep")}
            request.session[_NOTES] = {"upload": pk, **notes}
            self._act(form, confirming="confirm" in request.POST)
        except (Forbidden, NotFound):
            raise
        except Refusal as refusal:
            messages.error(request, str(refusal))
        return redirect(self.upload)

    def _notes(self) -> dict[str, Any]:
        """What was last typed for the ledger, which a refusal or a new preview must not lose."""
        notes = self.request.session.get(_NOTES, {})
        return notes if notes.get("upload") == self.upload.pk else {}

    def _act(self, form: CorrectionForm, confirming: bool) -> None:
        given = form.cleaned_data
        if confirming and (
            given["revision"] != self.upload.revision or not form.differs_from_preview()
        ):
            service.confirm(
                self.upload,
                actor=self.actor,
                revision=given["revision"],
                reason=given["reason"],
                keep=given["keep"],
            )
            return
        service.correct(self.upload, form.choices(), actor=self.actor)
        if confirming:
            notice = gettext("You changed how the file is read. Look at the new preview first.")
            messages.warning(self.request, notice)


class Problems(Guarded):
    ability = Ability.UPLOAD_FILES

    def get(self, request: HttpRequest, pk: int) -> FileResponse:
        sheet = papers.problems(service.find(pk, self.actor))
        return workbook_download(f"problems-{pk}.xlsx", [sheet])


class Template(Guarded):
    ability = Ability.UPLOAD_FILES

    def get(self, request: HttpRequest, kind: str) -> FileResponse:
        workbook = papers.template(kinds.named(kind).loader_class.current_kind())
        return FileResponse(workbook, as_attachment=True, filename=f"{kind}.xlsx")


class KindColumn(tables.Column):
    def render(self, value: str) -> str:
        return str(kinds.named(value).title)


class UploadTable(tables.Table):
    created_at = WhenColumn(_("Time"), order_by="pk")
    name = tables.Column(_("File"), linkify=True)
    kind = KindColumn(_("Kind"))
    status = StatusColumn(_("Status"), tones=TONES)


class UploadFilter(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Upload.Status.choices)


class UploadList(ListPage):
    ability = Ability.UPLOAD_FILES
    title = _("My uploads")
    lead = _("Those of the last 30 days. What was loaded stays on record, with its original.")
    template_name = "funds/uploads/list.html"
    table_class = UploadTable
    filterset_class = UploadFilter
    search_fields = ("name",)
    search_hint = _("File")
    empty_text = _("You have uploaded nothing lately. Choose a file under “Load a file”.")
    export_name = "uploads"

    def get_rows(self) -> QuerySet[Upload]:
        return service.visible_to(self.actor).defer("result", "choices").order_by("-pk")


def _pairs(mapping: SavedMapping) -> list[tuple[str, str]]:
    """Each column, with its field and unit as the preview's form names them."""
    kind, pairs = kinds.named(mapping.kind).loader_class.current_kind(), []
    for source, target in mapping.columns.items():
        name, _colon, unit = target.partition(":")
        title = gettext("Do not read") if name in ("", "ignore") else kind.label(name)
        pairs.append((source, f"{title} ({dict(UNITS).get(unit, unit)})" if unit else title))
    return pairs


class MappingTable(tables.Table):
    name = tables.Column(_("Name"), linkify=("funds:mapping", [tables.A("pk")]))
    kind = KindColumn(_("Kind"))
    pairs = tables.Column(_("Columns"), "columns", orderable=False)
    saved_by = tables.Column(_("Saved by"))
    saved_at = WhenColumn(_("Time"))

    def render_pairs(self, record: SavedMapping) -> str:
        return "; ".join(f"{source} → {target}" for source, target in _pairs(record))


class MappingFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(label=_("Kind"), choices=kind_choices)


class MappingList(ListPage):
    ability = Ability.UPLOAD_FILES
    title = _("Saved mappings")
    lead = _("Choose one when you upload a file of the same layout.")
    template_name = "funds/uploads/list.html"
    table_class = MappingTable
    filterset_class = MappingFilter
    search_fields = ("name", "kind", "saved_by")
    search_hint = _("Name")
    empty_text = _("None yet. Correct the columns in an upload's preview, and name the mapping.")
    export_name = "mappings"

    def get_rows(self) -> QuerySet[SavedMapping]:
        return mappings.visible_to(self.actor)


class MappingPage(Page):
    ability = Ability.UPLOAD_FILES
    template_name = "funds/uploads/mapping.html"

    @cached_property
    def mapping(self) -> SavedMapping:
        return get_object_or_404(mappings.visible_to(self.actor), pk=self.kwargs["pk"])

    @property
    def title(self) -> str:
        return self.mapping.name

    def pairs(self) -> list[tuple[str, str]]:
        return _pairs(self.mapping)

    def kind_title(self) -> str:
        return str(kinds.named(self.mapping.kind).title)

    def post(self, request: HttpRequest, pk: int) -> HttpResponse:
        mappings.forget(pk, actor=self.actor)
        messages.success(request, gettext("The mapping is removed."))
        return redirect("funds:mappings")
