from collections.abc import Iterable, Iterator
from datetime import timedelta

from axes.signals import user_locked_out
from django.core.management import call_command
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts import actions
from accounts.checks import approvers_were_officers
from accounts.models import Organisation, Token, User
from accounts.roles import ABILITIES, APPROVING, Role
from accounts.services import lockout, officers
from audit import ledger, lookups
from audit.verification import Fault, checks
from core import jobs
from core.abilities import Ability
from core.actor import Actor
from core.models import Job
from core.templatetags.workbench import when
from core.web import attention, menu
from core.web.attention import Card, Line

EXPIRY_WARNING = timedelta(days=14)

menu.add(menu.Section.SYSTEM, 20, _("Users"), "admin:accounts_user_changelist", Ability.READ_USERS)
lookups.role_titles.update(Role.choices)
user_locked_out.connect(lockout.record_lockout)
checks.register(approvers_were_officers)


@lookups.recipients.register
def _recipients(ability: Ability) -> Iterator[lookups.Recipient]:
    roles = [role for role, abilities in ABILITIES.items() if ability in abilities]
    for user in User.objects.filter(role__in=roles, is_active=True).exclude(email=""):
        if user.has_perm(ability):
            yield lookups.Recipient(user.pk, user.email, user.language)


@lookups.approvers.register
def _approvers() -> Iterable[int]:
    return officers.able().values_list("pk", flat=True)


@lookups.organisations.register
def _organisations() -> Iterable[tuple[int, str]]:
    return Organisation.objects.values_list("pk", "name")


@checks.register
def _rights_are_those_in_the_ledger() -> Iterator[Fault]:
    for user in User.objects.iterator():
        events = ledger.about(user).filter(
            action__in=[actions.USER_ADDED.name, actions.USER_CHANGED.name]
        )
        if not events.filter(action=actions.USER_ADDED.name).exists():
            continue
        name = f"{User._meta.verbose_name} {user}"
        recorded = {field: value for event in events for field, value in event.after.items()}
        # By id, since an organisation can be renamed.
        same_place = list(events)[-1].keys == ledger.keys(organisation=user.organisation_id)
        if recorded["role"] != user.role:
            yield Fault(name, _("the ledger gives this user the role %s") % recorded["role"], user)
        elif recorded["is_active"] != user.is_active or not same_place:
            yield Fault(name, _("it is not as the ledger recorded it"), user)


@checks.register
def _confirmations_are_those_in_the_ledger() -> Iterator[Fault]:
    names = [actions.UNCONFIRMED.name, actions.CONFIRMED.name]
    for user in User.objects.filter(role__in=APPROVING, unconfirmed_since=None):
        last = ledger.about(user).filter(action__in=names).last()
        if last and not last.after["confirmed"]:
            name = f"{User._meta.verbose_name} {user}"
            yield Fault(name, _("it is not as the ledger recorded it"), user)


@jobs.periodic("accounts.clear_sessions", every=timedelta(days=1))
def _clear_sessions(job: Job) -> None:
    call_command("clearsessions")


@attention.cards.register
def _cards(actor: Actor) -> Iterator[Card]:
    now = timezone.now()
    expiring = Token.objects.filter(
        revoked_at=None, expires_at__range=(now, now + EXPIRY_WARNING)
    ).order_by("expires_at")
    if actor.can(Ability.MANAGE_USERS):
        address = reverse("admin:accounts_user_changelist")
        active = User.objects.filter(is_active=True)
        yield Card(_("Active users"), active.count(), address, order=80)
        locked = [
            Line(user.username, reverse("admin:accounts_user_change", args=[user.pk]))
            for user in lockout.locked_users()
        ]
        yield Card(_("Users locked out"), len(locked), address, 10, bool(locked), locked[:5])
        yield Card(
            _("Users who get no mail, having no address"),
            active.filter(email="").count(),
            f"{address}?email=",
            order=70,
        )
        address = reverse("admin:accounts_token_changelist")
    else:
        expiring, address = expiring.filter(user=actor.user), reverse("accounts:profile")
    lines = [
        Line(str(token), address, when(token.expires_at))
        for token in expiring.select_related("user")
    ]
    if lines:
        yield Card(_("API tokens about to expire"), len(lines), address, 60, lines=lines[:5])


@attention.cards.register
def _officers_to_confirm(actor: Actor) -> Iterator[Card]:
    if not actor.can(Ability.READ_USERS):
        return
    if lines := [
        Line(
            user.username,
            reverse("accounts:confirm_officer", args=[user.pk]),
            when(user.unconfirmed_since),
        )
        for user in officers.unconfirmed()
    ]:
        title, address = _("Officers' accounts to confirm"), reverse("accounts:officers")
        yield Card(title, len(lines), address, 4, actor.can(Ability.APPROVE), lines[:5])
