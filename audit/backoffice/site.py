from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.errors import Forbidden

# The admin's pages use these, and Django's own Chinese lacks them.
_DJANGOS_WORDS = [_("Model name"), _("Add link"), _("Change or view list link"), _("Error:")]


class BackOffice(admin.AdminSite):
    """Has no sign-in or password page of its own, so it offers no way around the product's."""

    site_header = _("Back office")
    site_title = _("Suitability")
    index_title = _("Back office")
    final_catch_all_view = False

    def __init__(self, name: str = "admin") -> None:
        super().__init__(name)
        self.disable_action("delete_selected")

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        """Libraries register their own models, whose admins would write past the ledger."""
        if hasattr(admin_class, "read_ability"):
            super().register(model_or_iterable, admin_class, **options)
        elif admin_class is None:
            raise ImproperlyConfigured("register a ReadOnlyAdmin or an AuditedAdmin")

    def has_permission(self, request: HttpRequest) -> bool:
        return any(map(request.user.has_perm, [Ability.READ_FUNDS, Ability.READ_USERS]))

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Any:
        guarded = super().admin_view(view, cacheable)

        def enter(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            if not request.user.is_authenticated:
                return redirect_to_login(request.get_full_path())
            if not self.has_permission(request):
                raise Forbidden(gettext("Your role has no entry to the back office."))
            return guarded(request, *args, **kwargs)

        vars(enter).update(vars(guarded))
        return enter

    def get_urls(self) -> list[Any]:
        unwanted = {"password_change", "password_change_done", "logout", "view_on_site"}
        return [url for url in super().get_urls() if getattr(url, "name", "") not in unwanted]

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if request.user.is_authenticated:
            return redirect("admin:index")
        return redirect_to_login(reverse("admin:index"))
