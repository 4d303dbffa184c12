"""Saving a draft from a form or a file, and sending it for sign-off."""

from typing import Any

from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.web.forms import ReasonForm
from core.web.pages import FormPage
from ratings.catalogue import activation, drafts
from ratings.catalogue.pages.reading import OfVersion
from ratings.models.runs import MethodVersion


class Drafting(FormPage):
    ability = Ability.DRAFT_METHODS
    template_name = "ratings/methods/edit_file.html"
    lead = _("Saving makes a new draft. No run uses it until a second person approves it.")
    submit_label = _("Save the draft")
    success_message = _("The draft is saved. Try it with a what-if, then propose it.")

    def source(self) -> MethodVersion | None:
        return None

    def get_form_class(self) -> Any:
        from ratings.catalogue.forms import FileForm

        return FileForm

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "version": self.source()}

    def perform(self, form: Any) -> str:
        draft = drafts.save(
            form.text, based_on=self.source(), actor=self.actor, reason=form.cleaned_data["reason"]
        )
        route = "ratings:version_history" if draft.based_on_id else "ratings:version"
        return reverse(route, args=[draft.method_id, draft.number])


class ImportMethod(Drafting):
    title = _("Import a method file")
    cancel_url = reverse_lazy("ratings:methods")


class EditFile(Drafting, OfVersion):
    def source(self) -> MethodVersion:
        return self.version

    @property
    def title(self) -> str:
        return gettext("Draft from %s") % self.version

    @property
    def cancel_url(self) -> str:
        return self.version.get_absolute_url()


class EditTables(EditFile):
    template_name = "ratings/methods/edit_tables.html"

    def get_form_class(self) -> Any:
        from ratings.catalogue.forms import TablesForm

        return TablesForm


class Deciding(OfVersion, FormPage):
    form_class = ReasonForm

    @property
    def cancel_url(self) -> str:
        return self.version.get_absolute_url()


class ProposeActivation(Deciding):
    ability = Ability.PROPOSE
    lead = _("Once a second person approves, the method's next run uses this version.")
    submit_label = _("Propose activation")

    @property
    def title(self) -> str:
        return gettext("Activate %s") % self.version

    def perform(self, form: ReasonForm) -> str:
        proposal = activation.propose(
            self.version, actor=self.actor, reason=form.cleaned_data["reason"]
        )
        return reverse("audit:proposal", args=[proposal.pk])


class DiscardDraft(Deciding):
    ability = Ability.DRAFT_METHODS
    lead = _("A discarded draft can still be read, and drafted from.")
    submit_label = _("Discard")

    @property
    def title(self) -> str:
        return gettext("Discard %s") % self.version

    def perform(self, form: ReasonForm) -> str:
        drafts.discard(self.version, actor=self.actor, reason=form.cleaned_data["reason"])
        return reverse("ratings:methods")
