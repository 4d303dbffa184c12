"""Investors, their assessments, and how they came to be professional."""

import hashlib
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from audit.models import AppendOnly, Sealed
from core import clock
from investors.models.base import Compact, Owned, Recorded, indexes_of_few
from investors.rules import capacity, identity, refs
from investors.rules.questionnaire import Form, Option, Question

REF_LENGTH = 64


class RiskClass(models.IntegerChoices):
    C1 = 1, _("C1 Very cautious")
    C2 = 2, _("C2 Cautious")
    C3 = 3, _("C3 Balanced")
    C4 = 4, _("C4 Growth")
    C5 = 5, _("C5 Adventurous")


class Route(models.TextChoices):
    """How an investor comes to be professional."""

    STATUS = "status", _("By status")
    MEANS = "means", _("By means")
    APPLICATION = "application", _("On application")


class Investor(Owned, AppendOnly):
    """The ledger keeps a digest of the first profile, and the history each change since."""

    class Kind(models.TextChoices):
        PERSON = "person", pgettext_lazy("investor", "Person")
        ORGANISATION = "organisation", pgettext_lazy("investor", "Organisation")
        PRODUCT = "product", pgettext_lazy("investor", "Product")

    DIGESTED = ("organisation_id", "ref", "kind", "name", "birth_date", "email", "qualified")
    mutable_fields = (
        *("name", "birth_date", "email", "id_number", "qualified", "conversion", "assessment"),
        *("risk_class", "lowest_category", "unconfirmed", "lapses_on"),
        *("capacity_basis", "minor_until", "lacks_capacity"),
    )

    ref = models.CharField(_("Investor ref"), max_length=REF_LENGTH)
    name = models.CharField(pgettext_lazy("investor", "Name"), max_length=200)
    kind = models.CharField(_("Kind of investor"), max_length=12, choices=Kind)
    birth_date = models.DateField(_("Birth date"), null=True, blank=True)
    email = models.EmailField(_("Email"), blank=True)
    id_number = models.CharField(_("Identity number"), max_length=40, blank=True)
    qualified = models.BooleanField(_("Qualified investor for private plans"), default=False)
    created_at = models.DateTimeField(default=timezone.now)
    created_by = models.CharField(max_length=160)

    # Where the investor stands today. Each follows from sealed records, as `verify` checks.
    conversion = models.ForeignKey(  # the approved one, while they are professional
        "Conversion", models.PROTECT, null=True, related_name="+", db_index=False
    )
    assessment = models.ForeignKey(  # the latest, confirmed or not
        "Assessment", models.PROTECT, null=True, related_name="+", db_index=False
    )
    risk_class = models.PositiveSmallIntegerField(_("Risk class"), choices=RiskClass, null=True)
    lowest_category = models.BooleanField(_("Lowest category"), default=False)
    unconfirmed = models.BooleanField(default=False)  # if so, `risk_class` is the one before
    lapses_on = models.DateField(_("Assessment lapses on"), null=True)
    lacks_capacity = models.BooleanField(default=False, db_default=False)  # by answer or by file

    capacity_basis = models.TextField(
        _("Basis of full capacity from 16"), blank=True, default="", db_default=""
    )
    # For queries; `derive` keeps both. Each is null for most investors, so its index is small.
    minor_until = models.DateField(null=True)
    ref_likeness = models.TextField(null=True)  # noqa: DJ001 (null where it is the ref itself)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organisation", "ref"], name="one_ref")]
        indexes = [
            models.Index(fields=["organisation", "id"]),
            models.Index(fields=["organisation", "lapses_on", "id"]),
            models.Index(fields=["lapses_on", "id"]),
            *indexes_of_few("investor_unconfirmed", "id", unconfirmed=True),
            *indexes_of_few("investor_professional", "id", conversion__isnull=False),
            models.Index(
                fields=["minor_until"],
                condition=models.Q(minor_until__isnull=False),
                name="investor_minor",
            ),
            models.Index(
                fields=["organisation", "ref_likeness"],
                condition=models.Q(ref_likeness__isnull=False),
                name="investor_likeness",
            ),
            *(
                models.Index(
                    fields=["organisation", field],
                    opclasses=["int8_ops", "varchar_pattern_ops"],
                    name=f"investor_{field}_prefix",
                )
                for field in ("ref", "name")
            ),
        ]

    def save(self, *args: Any, **options: Any) -> None:
        if self._state.adding:
            self.derive()
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("investors:investor", args=[self.pk])

    def derive(self) -> None:
        """Set the columns that follow from the ref and the profile."""
        likeness = refs.likeness(self.ref)
        self.ref_likeness = None if likeness == self.ref else likeness
        self.minor_until = self.of_age_on if self.under_age else None

    def profile_digest(self) -> str:
        return self.digest_of_profile([getattr(self, name) for name in self.DIGESTED])

    @staticmethod
    def digest_of_profile(values: Iterable[Any]) -> str:
        return hashlib.sha256("\0".join(map(str, values)).encode()).hexdigest()[:16]

    @property
    def professional(self) -> bool:
        """Whether they buy as one today: approved, and with full civil capacity."""
        return self.conversion_id is not None and self.has_capacity

    @property
    def has_capacity(self) -> bool:
        return not (self.lacks_capacity or self.under_age)

    @property
    def identity(self) -> identity.Reading:
        if self.kind != self.Kind.PERSON or not self.id_number:
            return identity.Reading()
        return identity.read(self.id_number, clock.today())

    @property
    def of_age_on(self) -> date | None:
        born = (self.birth_date, self.identity.birth_date)
        return capacity.begins_on(born, self_supporting=bool(self.capacity_basis))

    def under_age_on(self, day: date) -> bool:
        return day < (self.of_age_on or day)

    @property
    def under_age(self) -> bool:
        return self.under_age_on(clock.today())

    @property
    def lowest_today(self) -> bool:
        return self.lowest_category or self.under_age

    @property
    def class_today(self) -> int | None:
        """The last confirmed class, or C1 while they are in the lowest category."""
        return 1 if self.lowest_today else self.risk_class

    @property
    def masked_id_number(self) -> str:
        return mask(self.id_number)

    @property
    def has_lapsed(self) -> bool:
        return self.lapses_on is not None and self.lapses_on <= clock.today()


def mask(id_number: str) -> str:
    """At most the last four characters, and never more than a third."""
    shown = min(4, len(id_number) // 3)
    return "*" * (len(id_number) - shown) + id_number[len(id_number) - shown :]


class Questionnaire(Sealed):
    """One version, which never changes. Assessments use the highest of their kind."""

    kind = models.CharField(max_length=12)
    version = models.PositiveSmallIntegerField()
    content = models.JSONField(encoder=Compact)
    recorded_at = models.DateTimeField(default=timezone.now)
    recorded_by = models.CharField(max_length=160)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "version"], name="one_version")]

    def __str__(self) -> str:
        return f"{self.kind} {self.version}"

    @cached_property
    def form(self) -> Form:
        return Form.model_validate(self.content)


class Assessment(Recorded):
    """With no questionnaire, it is a class carried over from an earlier system."""

    investor = models.ForeignKey(Investor, models.PROTECT, related_name="assessments")
    questionnaire = models.ForeignKey(
        Questionnaire, models.PROTECT, null=True, related_name="+", db_index=False
    )
    assessed_on = models.DateField(_("Assessed on"))
    answers = models.JSONField(null=True)
    score = models.PositiveIntegerField(_("Score"), null=True)
    risk_class = models.PositiveSmallIntegerField(_("Risk class"), choices=RiskClass)
    lowest_category = models.BooleanField(default=False)
    term_months = models.PositiveSmallIntegerField(null=True)
    kinds = models.JSONField(null=True)
    previous_class = models.PositiveSmallIntegerField(choices=RiskClass, null=True)
    needs_confirmation = models.BooleanField(default=False)
    staff = models.CharField(max_length=64, blank=True)  # who asked, where a system holds the login

    class Meta:
        indexes = [
            models.Index(fields=["organisation", "id"]),
            *indexes_of_few("assessment_answered", "recorded_at", questionnaire__isnull=False),
        ]

    def get_absolute_url(self) -> str:
        return reverse("investors:assessment", args=[self.pk])

    @property
    def carried_over(self) -> bool:
        return self.questionnaire_id is None

    @property
    def answered(self) -> list[tuple[Question, Option]]:
        return self.questionnaire.form.chosen(self.answers or {}) if self.questionnaire else []

    @property
    def shows_no_capacity(self) -> bool:
        """A file gives no cause for the lowest category, so the graver one is taken."""
        if not self.lowest_category or self.carried_over:
            return self.lowest_category
        return any(option.lowest and asked.topic == "capacity" for asked, option in self.answered)

    @property
    def under_age(self) -> bool:
        return self.investor.under_age_on(self.assessed_on)

    @property
    def class_that_day(self) -> int:
        """Age holds a minor at C1, whatever the answers gave."""
        return 1 if self.under_age else self.risk_class

    @property
    def lowest_that_day(self) -> bool:
        return self.lowest_category or self.under_age

    @property
    def replaced(self) -> bool:
        return self.investor.assessment_id != self.pk

    @property
    def awaits_confirmation(self) -> bool:
        return self.investor.unconfirmed and self.investor.assessment_id == self.pk


class Conversion(Recorded):
    """A request to treat an investor as professional. Its proposal holds the decision."""

    investor = models.ForeignKey(Investor, models.PROTECT, related_name="conversions")
    proposal = models.ForeignKey("audit.Proposal", models.PROTECT, related_name="+")
    route = models.CharField(_("Grounds"), max_length=12, choices=Route)
    basis = models.TextField(_("Basis"))
    evidence = models.JSONField(null=True, encoder=Compact)  # means, assessment, warning given

    @property
    def decision_reason(self) -> str:
        """Why it was approved, rejected or withdrawn; blank while it waits."""
        return " ".join(decision.reason for decision in self.proposal.decisions.all())


class HistoryEntry(Recorded):
    """Personal details are kept here, where the organisation's scope applies, not in the ledger."""

    class Kind(models.TextChoices):
        EDITED = "edited", _("Profile changed")
        CLASS_CONFIRMED = "class_confirmed", _("The investor confirmed the new class")
        CHANGE_REPORTED = "change_reported", _("The investor reported a change")
        CONVERTED_UP = "converted_up", _("Became a professional investor")
        CONVERTED_DOWN = "converted_down", _("Became an ordinary investor")
        NOT_CONVERTED = "not_converted", _("Stayed ordinary, for lack of full civil capacity")
        CORRECTION_ASKED = "correction_asked", _("Correction requested")
        CORRECTED = "corrected", _("A mistake was corrected")

    investor = models.ForeignKey(Investor, models.PROTECT, related_name="history")
    kind = models.CharField(max_length=16, choices=Kind)
    assessment = models.ForeignKey(
        Assessment, models.PROTECT, null=True, related_name="+", db_index=False
    )
    changes = models.JSONField(null=True, encoder=Compact)  # {field: [before, after]}
    note = models.TextField(blank=True)
