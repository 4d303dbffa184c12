from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from accounts.forms import password_field
from accounts.models import Organisation, Token, User
from accounts.services import lockout, tokens, totp, users
from audit.backoffice.admins import AuditedAdmin, ReadOnlyAdmin, bulk_action
from core.abilities import Ability
from core.actor import Actor
from core.errors import Refusal
from core.templatetags.workbench import when


@admin.register(Organisation)
class OrganisationAdmin(AuditedAdmin):
    read_ability = Ability.READ_USERS
    write_ability = Ability.MANAGE_USERS
    search_fields = ["name"]

    def write(self, obj: Any, form: Any, *, actor: Actor, reason: str) -> Organisation:
        if obj.pk is None:
            return users.add_organisation(obj.name, actor=actor, reason=reason)
        users.rename_organisation(obj, obj.name, actor=actor, reason=reason)
        return obj


class UserForm(forms.ModelForm):
    new_password = password_field(
        _("New password"),
        required=False,
        help_text=_("Leave it blank to set none. The ledger records who set it."),
    )


@admin.register(User)
class UserAdmin(AuditedAdmin):
    read_ability = Ability.READ_USERS
    write_ability = Ability.MANAGE_USERS
    form = UserForm
    list_display = ["username", "role", "organisation", "email", "is_active", "state", "last_seen"]
    list_filter = ["role", "is_active", "organisation"]
    list_select_related = ["organisation"]
    search_fields = ["username", "first_name", "last_name", "email"]
    ordering = ["username"]
    actions = ["switch_off", "unlock", "remove_totp"]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        locked = Exists(lockout.locked_users().filter(pk=OuterRef("pk")))
        return super().get_queryset(request).annotate(locked=locked)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        password = ["new_password"] if self.has_change_permission(request) else []
        return ["username", *users.FIELDS, *password]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["username"] if obj else []

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"role": ""}  # a role is chosen, never left at a default

    def formfield_for_choice_field(self, db_field: Any, request: Any, **kwargs: Any) -> Any:
        kwargs["choices"] = db_field.get_choices(include_blank=db_field.name == "role")
        return super().formfield_for_choice_field(db_field, request, **kwargs)

    def write(self, obj: Any, form: Any, *, actor: Actor, reason: str) -> User:
        values = {field: getattr(obj, field) for field in users.FIELDS}
        password = form.cleaned_data["new_password"] or None
        if obj.pk is None:
            return users.add_user(
                obj.username, actor=actor, password=password, reason=reason, **values
            )
        if password:  # first, so that the warning goes to the address as it was
            self._require_another(obj, actor)
            users.set_password(users.find(obj.username), password, actor=actor, reason=reason)
        users.change_user(obj, actor=actor, reason=reason, **values)
        return obj

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        saved = User.objects.get(pk=obj.pk)
        if saved.is_active and (bar := saved.bar(Ability.APPROVE)):
            self.message_user(request, bar, messages.WARNING)

    @admin.display(description=pgettext_lazy("account", "Signing in"))
    def state(self, user: Any) -> Any:
        if user.locked:
            return _("Locked out")
        if user.is_active and user.awaits_confirmation:
            return _("Waits for confirmation")
        if not user.has_usable_password():
            return _("No password")
        return _("Password and code") if user.totp_since else _("Password alone")

    @admin.display(description=_("last login"), ordering="last_login")
    def last_seen(self, user: User) -> str:
        return when(user.last_login)

    @bulk_action(_("Switch the chosen users off"))
    def switch_off(self, chosen: QuerySet, *, actor: Actor, reason: str) -> None:
        for user in chosen:
            users.change_user(user, actor=actor, reason=reason, is_active=False)

    @bulk_action(_("Unlock the chosen users"))
    def unlock(self, chosen: QuerySet, *, actor: Actor, reason: str) -> None:
        for user in chosen:
            lockout.unlock(user, actor=actor, reason=reason)

    @bulk_action(_("Remove the chosen users' authenticators"))
    def remove_totp(self, chosen: QuerySet, *, actor: Actor, reason: str) -> None:
        for user in chosen:
            self._require_another(user, actor)
            totp.remove(user, actor=actor, reason=reason)

    def _require_another(self, user: User, actor: Actor) -> None:
        if user == actor.user:
            raise Refusal(_("Change how you sign in on the page “My account”."))


@admin.register(Token)
class TokenAdmin(ReadOnlyAdmin):
    read_ability = Ability.READ_USERS
    write_ability = Ability.MANAGE_USERS
    list_display: Any = ["name", "user", "prefix", "created_at", "expires_at", "revoked_at"]
    fields = list_display
    list_filter = [("revoked_at", admin.EmptyFieldListFilter), "user__role"]
    list_select_related = ["user"]
    search_fields = ["user__username", "name", "prefix"]
    actions = ["revoke"]

    @bulk_action(_("Revoke the chosen tokens"))
    def revoke(self, chosen: QuerySet, *, actor: Actor, reason: str) -> None:
        for token in chosen:
            tokens.revoke(token, actor=actor, reason=reason)
