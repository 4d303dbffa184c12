"""The bases of every model's admin. Roles alone give permission, and nothing deletes."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin import helpers
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from audit import ledger, signoff
from audit.backoffice.export import sheet_of
from audit.backoffice.paging import CappedPaginator
from core import searching
from core.abilities import Ability
from core.actor import Actor, Channel
from core.errors import Forbidden, Refusal
from core.web.downloads import workbook_download
from core.web.forms import ReasonField, ReasonForm
from core.web.lists import MOST_WORDS


def actor_of(request: HttpRequest) -> Actor:
    return Actor.of(request.user, Channel.ADMIN)


class _ReadOnly:
    read_ability = Ability.READ_FUNDS

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm(self.read_ability)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class ReadOnlyInline(_ReadOnly, admin.TabularInline):
    extra = 0


class ReadOnlyAdmin(_ReadOnly, admin.ModelAdmin):
    """Its history page shows the ledger's events, with who and why."""

    write_ability = Ability.EDIT_FUNDS  # for its bulk actions
    show_full_result_count = False
    list_per_page = 50

    def has_write_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm(self.write_ability)

    def get_paginator(
        self, request: HttpRequest, queryset: QuerySet, per_page: int, *args: Any, **kwargs: Any
    ) -> Paginator:
        asked = request.GET.get("p") or request.GET.get("page", "")  # a list's, or a look-up's
        return CappedPaginator(queryset, per_page, asked)

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet, search_term: str
    ) -> tuple[QuerySet, bool]:
        """In a list of funds, and in the look-ups of other forms, a code may be spelt any way."""
        found, repeats = super().get_search_results(request, queryset, search_term)
        fields, words = self.get_search_fields(request), search_term.split()[:MOST_WORDS]
        if words and any(map(searching.holds_codes, fields)):
            found |= queryset.filter(*(searching.in_any(fields, word) for word in words))
        return found, repeats

    def get_view_on_site_url(self, obj: Any = None) -> str | None:
        return obj.get_absolute_url() if hasattr(obj, "get_absolute_url") else None

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if request.method == "POST" and not self.get_actions(request):
            raise PermissionDenied
        title = capfirst(self.opts.verbose_name_plural)
        query = request.GET.copy()
        exporting = query.pop("export", None)
        request.GET = query  # type: ignore[assignment]  # the admin would take it for a filter
        try:
            page = super().changelist_view(request, {"title": title, **(extra_context or {})})
        except OverflowError:
            raise Refusal(_("A number or date in the address is out of range.")) from None
        if shown := getattr(page, "context_data", {}).get("cl"):
            if exporting:
                return workbook_download(f"{self.opts.model_name}.xlsx", [sheet_of(shown)])
            self.prepare(shown.result_list)
        return page

    def prepare(self, rows: Iterable[Any]) -> None:
        """Fetch at once what the columns need for a page of the list, or a part of its export."""

    def events_of(self, obj: Any) -> QuerySet:
        """Whoever may read the record sees these, so they must hold nothing about investors."""
        return ledger.about(obj)

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        obj = self.get_object(request, unquote(object_id))
        if obj is None:
            raise Http404
        events = self.events_of(obj).order_by("-id").defer("keys_json", "seals_json")
        events = signoff.with_proposals(events)
        context = {
            **self.admin_site.each_context(request),
            "title": _("History of %s") % obj,
            "opts": self.opts,
            "original": obj,
            "events": Paginator(events, 50).get_page(request.GET.get("page")),
        }
        return TemplateResponse(request, "admin/ledger_history.html", context)

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        if not self.has_view_permission(request):  # or the answer would say whether it exists
            raise PermissionDenied
        return super().get_object(request, object_id, from_field)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        raise PermissionDenied


class AuditedAdmin(ReadOnlyAdmin):
    """Adds a required reason to the form, and hands the change to `write`."""

    can_add = True

    def write(self, obj: Any, form: forms.ModelForm, *, actor: Actor, reason: str) -> Model:
        """Pass `obj`, which holds the form's values, to its service, and return the saved row.

        A `Refusal` shows on the form.
        """
        raise NotImplementedError

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.can_add and self.has_change_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_write_permission(request)

    def get_form(
        self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any
    ) -> Any:
        base: Any = kwargs.get("form", self.form)

        class Reasoned(base):
            reason = ReasonField(help_text=_("It goes into the ledger with the change."))

            def clean(self) -> Any:
                if refusal := getattr(request, "refusal", None):
                    self.add_error(None, str(refusal))
                return super().clean()

        return super().get_form(request, obj, change, **{**kwargs, "form": Reasoned})

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        fieldsets: list[Any] = [
            (title, {**options, "fields": [f for f in options["fields"] if f != "reason"]})
            for title, options in super().get_fieldsets(request, obj)
        ]
        if self.has_change_permission(request, obj):
            fieldsets.append((None, {"fields": ["reason"]}))
        return fieldsets

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.method != "POST":
            return super().changeform_view(request, *args, **kwargs)
        try:
            with ledger.writing():
                return super().changeform_view(request, *args, **kwargs)
        except Forbidden:
            raise
        except Refusal as refusal:
            vars(request)["refusal"] = refusal  # all was rolled back; now the form fails with it
            return super().changeform_view(request, *args, **kwargs)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        reason = ledger.required_reason(form.cleaned_data["reason"])
        obj.pk = self.write(obj, form, actor=actor_of(request), reason=reason).pk

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The ledger is the only log."""

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """The ledger is the only log."""


def bulk_action(
    description: Any, form: type[ReasonForm] = ReasonForm
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make `method(self, queryset, *, actor, reason, **other_fields)` an action of a list.

    It runs in one transaction after a page has asked for the reason, and may return a message.
    """

    def decorate(method: Callable[..., Any]) -> Callable[..., Any]:
        @admin.action(description=description, permissions=["write"])
        @wraps(method)
        def run(self: ReadOnlyAdmin, request: HttpRequest, queryset: QuerySet) -> Any:
            answers = form(request.POST if "confirmed" in request.POST else None)
            if answers.is_valid():
                try:
                    with ledger.writing():
                        said = method(
                            self, queryset, actor=actor_of(request), **answers.cleaned_data
                        )
                except Refusal as refusal:
                    answers.add_error(None, str(refusal))
                else:
                    self.message_user(request, said or _("The change is made."), messages.SUCCESS)
                    return None
            context = {
                **self.admin_site.each_context(request),
                "title": description,
                "opts": self.opts,
                "form": answers,
                "count": queryset.count(),
                "sample": queryset[:20],
                "action": method.__name__,
                "selected": request.POST.getlist(helpers.ACTION_CHECKBOX_NAME),
                "select_across": request.POST.get("select_across", "0"),
            }
            return TemplateResponse(request, "admin/bulk_action.html", context)

        return run

    return decorate
