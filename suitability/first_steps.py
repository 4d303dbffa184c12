"""What a new installation still needs before a grade is in force, and who can do it."""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from accounts.roles import ABILITIES, Role
from audit.models import Proposal
from core.abilities import Ability
from core.actor import Actor
from funds.models import Series, ShareClass
from ratings.grades import actions
from ratings.models import GradeRecord
from ratings.runs import finding


@dataclass(frozen=True)
class Step:
    text: Any
    done: bool
    role: Role
    url: str  # blank where this user may not do it


def first_steps(actor: Actor) -> list[Step]:
    outsider = actor.can(Ability.MANAGE_INVESTORS)  # a distributor takes none of these steps
    if outsider or GradeRecord.objects.exists():
        return []

    def step(text: Any, done: bool, ability: Ability, url: str) -> Step:
        role = next(Role(role) for role, abilities in ABILITIES.items() if ability in abilities)
        return Step(text, done, role, url if actor.can(ability) else "")

    roles = set(User.objects.filter(is_active=True).values_list("role", flat=True))
    upload, run = (
        reverse("funds:upload"),
        finding.market_runs().filter(counts__classes__gt=0).first(),
    )
    waiting = Proposal.objects.filter(kind=actions.PUBLISH, status=Proposal.Status.PENDING)
    return [
        step(
            _("Add an analyst and a compliance officer"),
            {Role.ANALYST, Role.COMPLIANCE} <= roles,
            Ability.MANAGE_USERS,
            reverse("admin:accounts_user_add"),
        ),
        step(
            _("Load a fund list"),
            ShareClass.objects.exists(),
            Ability.LOAD_DATA,
            f"{upload}?kind=funds",
        ),
        step(
            _("Load the funds' NAV"),
            Series.objects.filter(kind=Series.Kind.NAV).exists(),
            Ability.LOAD_DATA,
            f"{upload}?kind=nav",
        ),
        step(
            _("Load the closes of the CSI 300 (index 000300), which funds are compared with"),
            bool(run) or Series.objects.filter(kind=Series.Kind.INDEX, code="000300").exists(),
            Ability.LOAD_DATA,
            f"{upload}?kind=index",
        ),
        step(_("Start a run"), bool(run), Ability.RUN_METHODS, reverse("ratings:run_start")),
        step(
            _("Read its results, and submit it for publication"),
            waiting.exists(),
            Ability.PROPOSE,
            run.get_absolute_url() if run else reverse("ratings:runs"),
        ),
        step(_("Approve the publication"), False, Ability.APPROVE, reverse("audit:inbox")),
    ]
