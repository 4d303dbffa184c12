"""The bases of every page: who may see it, and how a form reaches a service."""

from functools import cached_property
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.db.models import Model
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView, TemplateView, View

from core.abilities import Ability
from core.actor import Actor
from core.errors import Forbidden, NotFound, Refusal


class Guarded(View):
    """A view for signed-in users with `ability`; a POST needs `write_ability` too, where set."""

    ability: Ability
    write_ability: Ability | None = None
    accepts_stale = False  # true where a late answer must reach the service, which weighs it

    @property
    def actor(self) -> Actor:
        return Actor.of(self.request.user)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        self.actor.require(self.ability)
        if self.write_ability and request.method not in ("GET", "HEAD", "OPTIONS"):
            self.actor.require(self.write_ability)
        return super().dispatch(request, *args, **kwargs)


class Page(Guarded, TemplateView):
    """`base.html` shows `view.title` and `view.lead`; either may be a property."""

    title: Any = ""
    lead: Any = ""


class FormPage(Guarded, FormView):
    """A form whose `perform` calls a service. A refusal shows beside what the user typed."""

    template_name = "core/form_page.html"
    title: Any = ""
    lead: Any = ""
    submit_label: Any = _("Save")
    success_message: Any = ""
    cancel_url: Any = ""

    def perform(self, form: Any) -> str:
        """Do the work, and return the address to go to."""
        raise NotImplementedError

    def form_valid(self, form: BaseForm) -> HttpResponse:
        try:
            address = self.perform(form)
        except (Forbidden, NotFound):
            raise
        except Refusal as refusal:
            self._forget_records()
            form.add_error(None, str(refusal))
            return self.form_invalid(form)
        if self.success_message:
            messages.success(self.request, self.success_message)
        return redirect(address)

    def _forget_records(self) -> None:
        """Those that the view has cached may hold a change that was rolled back."""
        for name, value in list(vars(self).items()):
            cached = isinstance(getattr(type(self), name, None), cached_property)
            if cached and isinstance(value, Model):
                delattr(self, name)
