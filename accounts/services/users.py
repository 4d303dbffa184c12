"""Adding and changing users and organisations."""

from typing import Any

from django.contrib.auth import password_validation
from django.core.exceptions import ValidationError
from django.db.models import Model
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from accounts import actions
from accounts.models import Organisation, User
from accounts.roles import Role
from accounts.services import letters, officers, tokens
from audit import canonical, ledger
from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, NotFound, Refusal

OWN_FIELDS = ("language",)
FIELDS = ("role", "organisation", "is_active", "email", "first_name", "last_name", *OWN_FIELDS)


def find(name: str) -> User:
    user = User.objects.filter(username=canonical.storable(name)).first()
    if user is None:
        raise NotFound(_("There is no user named %s.") % name)
    return user


@ledger.writing()
def add_organisation(name: str, *, actor: Actor, reason: str = "") -> Organisation:
    actor.require(Ability.MANAGE_USERS)
    organisation = Organisation(name=canonical.storable(name).strip())
    _validate(organisation)
    organisation.save()
    ledger.record(
        actions.ORGANISATION_ADDED,
        organisation,
        actor=actor,
        after={"name": organisation.name},
        reason=reason,
        organisation=organisation.pk,
    )
    return organisation


@ledger.writing()
def rename_organisation(
    organisation: Organisation, name: str, *, actor: Actor, reason: str
) -> None:
    actor.require(Ability.MANAGE_USERS)
    organisation.refresh_from_db()
    before, organisation.name = organisation.name, canonical.storable(name).strip()
    if before == organisation.name:
        return
    _validate(organisation)
    organisation.save()
    ledger.record(
        actions.ORGANISATION_RENAMED,
        organisation,
        actor=actor,
        before={"name": before},
        after={"name": organisation.name},
        reason=ledger.required_reason(reason),
        organisation=organisation.pk,
    )


def add_user(
    name: str,
    role: str,
    *,
    actor: Actor,
    organisation: Organisation | str | None = None,
    password: str | None = None,
    reason: str = "",
    **details: Any,
) -> User:
    """An organisation given by name is added if it is new. With no password, nobody signs in."""
    actor.require(Ability.MANAGE_USERS)
    user = User(username=User.normalize_username(canonical.storable(name)), role=role, **details)
    _give_password(user, password)  # slow, so before the lock
    with ledger.writing():
        if User.objects.filter(username__iexact=user.username).exists():
            raise Conflict(_("There is a user named %s already.") % user.username)
        if isinstance(organisation, str):
            title = canonical.storable(organisation).strip()
            known = Organisation.objects.filter(name=title).first()
            organisation = known or add_organisation(title, actor=actor, reason=reason)
        user.organisation = organisation
        _validate_user(user)
        user.save()
        ledger.record(
            actions.USER_ADDED,
            user,
            actor=actor,
            after=_state(user),
            reason=reason,
            organisation=user.organisation_id,
        )
        officers.doubt(user, actor=actor, reason=reason)
    return user


@ledger.writing()
def change_user(user: User, *, actor: Actor, reason: str = "", **changes: Any) -> bool:
    """Change any of `FIELDS`, and say whether anything differed."""
    own = actor.user == user
    if not (own and set(changes) <= set(OWN_FIELDS)):
        actor.require(Ability.MANAGE_USERS)
        reason = ledger.required_reason(reason)
    stored = User.objects.get(pk=user.pk)
    before, after = ledger.differences(_state(stored), changes)
    if not after:
        return False
    if own and after.keys() & {"role", "is_active"}:
        raise Refusal(_("Nobody changes their own role, or switches their own account off."))
    if "email" in after and not own:
        letters.warn(stored, actions.USER_CHANGED, actor, reason)  # at the old address
    for field, value in after.items():
        setattr(stored, field, value)
    _validate_user(stored)
    stored.save(update_fields=list(after))
    other_rights = after.keys() & {"role", "organisation", "is_active"}
    if other_rights and not own:
        stored.end_sessions()
    ledger.record(
        actions.USER_CHANGED,
        stored,
        actor=actor,
        before=before,
        after=after,
        reason=reason,
        organisation=stored.organisation_id,
    )
    if other_rights:
        # A program that holds the token must not gain the new role or another firm's investors.
        for token in stored.tokens.filter(revoked_at=None):
            tokens.revoke(token, actor=actor, reason=reason)
    revived = after.get("is_active") and officers.administrator_knows_password(stored)
    if revived or after.keys() & {"role", "email"}:
        officers.doubt(stored, actor=actor, reason=reason)
    user.refresh_from_db()
    return True


def set_password(user: User, password: str, *, actor: Actor, reason: str = "") -> None:
    """This ends the user's sessions. Whoever sets another's password could act in their name, so
    that is an event of its own kind, and its owner is told."""
    own = actor.user == user
    if not own:
        actor.require(Ability.MANAGE_USERS)
    if not own and actor.user is not None:
        reason = ledger.required_reason(reason)
    _give_password(user, password)
    with ledger.writing():
        if own:
            officers.take_back(user, actor=actor)
        user.save(update_fields=["password"])
        action = actions.PASSWORD_CHANGED if own else actions.PASSWORD_RESET
        ledger.record(action, user, actor=actor, reason=reason)
        if not own:
            letters.warn(user, action, actor, reason)
            officers.doubt(user, actor=actor, reason=reason)


def _give_password(user: User, password: str | None) -> None:
    if password is not None:
        if canonical.storable(password) != password:
            raise Refusal(_("The password holds characters that cannot be typed."))
        try:
            password_validation.validate_password(password, user)
        except ValidationError as error:
            raise Refusal(" ".join(error.messages), code="weak_password") from None
    user.set_password(password)


def _state(user: User) -> dict[str, Any]:
    return {field: getattr(user, field) for field in FIELDS}


def _validate_user(user: User) -> None:
    _validate(user)
    if user.role == Role.DISTRIBUTOR and user.organisation is None:
        raise Refusal(_("A distributor needs an organisation, whose investors it serves."))


def _validate(row: Model) -> None:
    try:
        row.full_clean()
    except ValidationError as error:
        labels = {field.name: capfirst(field.verbose_name) for field in row._meta.fields}
        faults = error.message_dict.items()
        raise Refusal(
            " ".join(f"{labels.get(name, '')}: {' '.join(texts)}" for name, texts in faults)
        ) from None
