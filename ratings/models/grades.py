"""The history of grades in force, and the signed-off decisions that make it."""

from datetime import UTC, date, datetime, timedelta

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from audit.models import Proposal, Sealed
from core import clock
from core.grades import Grade
from funds.models import Company, Fund, ShareClass
from ratings.models.runs import Run

FOREVER = datetime(9999, 1, 1, tzinfo=UTC)
REVIEW_MONTHS = 12


def lapsed_before(day: date) -> date:
    """On `day`, a grade last reviewed before the date returned is overdue."""
    if day.year == date.min.year:
        return date.min
    return clock.earliest_within(day, REVIEW_MONTHS)


class Publication(Sealed):
    """An approved run. The last one to have taken effect names the official method."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="publications", verbose_name=_("Run"))
    proposal = models.OneToOneField(Proposal, models.PROTECT, related_name="+")
    approved_at = models.DateTimeField(_("Approved at"))
    effective_at = models.DateTimeField(_("Takes effect"), db_index=True)
    held_back = models.JSONField(_("Held back"), default=list)  # share classes' codes

    class Meta:
        verbose_name = _("publication")
        verbose_name_plural = _("publications")

    def __str__(self) -> str:
        return str(self.run)


class Override(Sealed):
    """A grade set by people for one share class, for a year at most.

    Those of a fund's fee classes that were proposed together share one proposal.
    """

    class Status(models.TextChoices):
        PENDING = "pending", pgettext_lazy("override", "Pending")
        APPROVED = "approved", pgettext_lazy("override", "Approved")
        REJECTED = "rejected", pgettext_lazy("override", "Rejected")
        WITHDRAWN = "withdrawn", pgettext_lazy("override", "Withdrawn")
        EXPIRED = "expired", pgettext_lazy("override", "Expired")
        REVOKED = "revoked", pgettext_lazy("override", "Revoked")

    mutable_fields = ("status",)

    share_class = models.ForeignKey(
        ShareClass, models.PROTECT, related_name="overrides", verbose_name=_("Share class")
    )
    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="+")
    grade = models.PositiveSmallIntegerField(_("Grade"), choices=Grade)
    replaced = models.PositiveSmallIntegerField(_("The method's grade"), choices=Grade, null=True)
    starts = models.DateField(_("First day"))
    expires = models.DateField(_("Last day"))
    status = models.CharField(
        _("Status"), max_length=10, choices=Status, default=Status.PENDING, db_index=True
    )

    class Meta:
        verbose_name = _("override")
        verbose_name_plural = _("overrides")

    def __str__(self) -> str:
        return f"{self.share_class} R{self.grade}"

    def get_absolute_url(self) -> str:
        return reverse("ratings:override", args=[self.pk])

    @property
    def together(self) -> models.QuerySet["Override"]:
        """This one and those of other fee classes that are the same decision."""
        same = Override.objects.filter(proposal=self.proposal_id)
        return same.select_related("share_class").order_by("pk")

    @property
    def ends_at(self) -> datetime:
        return clock.start_of(self.expires + timedelta(days=1))

    @property
    def state(self) -> "Override.Status":
        """The status, which is expired from the right moment even if no job has noted that yet."""
        over = self.status == self.Status.APPROVED and self.expires < clock.today()
        return self.Status.EXPIRED if over else self.Status(self.status)


class GradeRecords(models.QuerySet["GradeRecord"]):
    def at(self, on: datetime | None = None, known_at: datetime | None = None) -> "GradeRecords":
        """Each class's record at a moment (by default now), as known at another."""
        on = on or timezone.now()
        if known_at is None:
            on = min(on, FOREVER - timedelta(days=1))
            # Put this way round, SQLite does not read all history by the index of `starts_at`.
            return self.filter(ends_at__gt=on).exclude(starts_at__gt=on)
        known = self.filter(recorded_at__lte=known_at).exclude(starts_at__gt=on)
        later = known.filter(share_class=OuterRef("share_class"), pk__gt=OuterRef("pk"))
        return known.filter(~Exists(later))

    def in_force(
        self, on: datetime | None = None, known_at: datetime | None = None
    ) -> "GradeRecords":
        """At most one row a share class; none for a class that has no grade."""
        return self.at(on, known_at).filter(grade__isnull=False)

    def standing(self) -> "GradeRecords":
        """Without planned records that were called off before their time."""
        return self.exclude(stage=GradeRecord.Stage.CANCELLED)

    def changes(self) -> "GradeRecords":
        """Those with another grade than the one before."""
        same = Q(grade__isnull=False, previous__isnull=False, grade=models.F("previous"))
        return self.standing().exclude(same).exclude(grade=None, previous=None)


class GradeRecord(Sealed):
    """A share class's grade from `starts_at`, as the system knew it from `recorded_at`.

    Whatever is already bound to happen (a later effective time, an override's end, a manager's
    grade dated ahead) is written ahead, so reading a grade never waits for a job. Of the records
    that have started, the last one written counts; `ends_at` and `stage` only index that rule.
    """

    class Source(models.TextChoices):
        METHOD = "method", pgettext_lazy("grade source", "Method")
        OVERRIDE = "override", pgettext_lazy("grade source", "Override")
        MANAGER = "manager", pgettext_lazy("grade source", "Manager's grade")

    class Cause(models.TextChoices):
        PUBLISHED = "published", _("A run was published")
        RENEWED = "renewed", _("Renewed unchanged")
        OVERRIDE = "override", _("An override began")
        EXPIRED = "expired", _("An override expired")
        REVOKED = "revoked", _("An override was revoked")
        MANAGER = "manager", _("The manager's grade changed")
        FALL = "fall", _("A fall was signed off")
        RESTATED = "restated", _("A planned change was called off")
        RESUMED = "resumed", _("An earlier override resumed")

    class Stage(models.TextChoices):
        PLANNED = "planned"
        ANNOUNCED = "announced"  # it has started, and those who depend on it have been told
        CANCELLED = "cancelled"

    mutable_fields = ("ends_at", "stage")

    # The database checks none of the keys: for a market, that doubled the time that sales waited.
    # They are sealed, and what they name is append-only or, a share class, protected by Django.
    share_class = models.ForeignKey(
        ShareClass,
        models.PROTECT,
        related_name="grade_records",
        db_index=False,
        db_constraint=False,
        verbose_name=_("Share class"),
    )
    starts_at = models.DateTimeField(_("In force from"), db_index=True)
    ends_at = models.DateTimeField(default=FOREVER, editable=False)
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.PLANNED, editable=False)
    recorded_at = models.DateTimeField(_("Known from"))
    cause = models.CharField(pgettext_lazy("grade", "Cause"), max_length=10, choices=Cause)
    proposal = models.ForeignKey(
        Proposal, models.PROTECT, null=True, related_name="+", db_constraint=False
    )
    previous = models.PositiveSmallIntegerField(_("Grade before"), choices=Grade, null=True)

    # The fields of `ratings.grades.rules.State`.
    grade = models.PositiveSmallIntegerField(_("Grade"), choices=Grade, null=True)
    source = models.CharField(_("Set by"), max_length=10, choices=Source, blank=True)
    since = models.DateTimeField(_("At this grade since"), null=True)
    reviewed_on = models.DateField(_("Last reviewed"), null=True)
    computed = models.PositiveSmallIntegerField(_("The method's grade"), choices=Grade, null=True)
    run = models.ForeignKey(
        Run,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        db_constraint=False,
        verbose_name=_("Run"),
    )
    rated_on = models.DateField(_("As of"), null=True)
    publication = models.ForeignKey(
        Publication,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        db_constraint=False,
        editable=False,
    )
    override = models.ForeignKey(
        Override,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        db_constraint=False,
        editable=False,
    )
    override_grade = models.PositiveSmallIntegerField(null=True, editable=False)
    override_replaced = models.PositiveSmallIntegerField(null=True, editable=False)
    override_approved_on = models.DateField(null=True, editable=False)
    outrun = models.BooleanField(default=False, editable=False)
    manager_grade = models.PositiveSmallIntegerField(
        _("The manager's grade"), choices=Grade, null=True
    )
    factors_received = models.BooleanField(_("Grading factors received"), default=False)
    held_since = models.DateTimeField(null=True, editable=False)
    falls_to = models.PositiveSmallIntegerField(choices=Grade, null=True, editable=False)

    objects = GradeRecords.as_manager()

    class Meta:
        verbose_name = _("grade record")
        verbose_name_plural = _("grade records")
        indexes = [
            models.Index(fields=["share_class", "ends_at"], name="grade_of_class"),
            models.Index(fields=["ends_at", "reviewed_on"], name="grade_by_review"),
            models.Index(fields=["starts_at"], condition=Q(stage="planned"), name="grade_planned"),
        ]

    def __str__(self) -> str:
        grade = f"R{self.grade}" if self.grade else "–"
        return f"{self.share_class.code} {grade} {clock.business_date(self.starts_at)}"

    @property
    def code(self) -> str:
        return self.share_class.code

    @property
    def review_due(self) -> date | None:
        """The last day on which the grade is not overdue."""
        return self.reviewed_on and clock.add_months(self.reviewed_on, REVIEW_MONTHS)

    def is_overdue(self, day: date | None = None) -> bool:
        return self.review_due is not None and self.review_due < (day or clock.today())


class Adjustment(Sealed):
    """Signed-off points, added to the score by the methods that take them."""

    proposal = models.OneToOneField(Proposal, models.PROTECT, related_name="+")
    fund = models.ForeignKey(
        Fund, models.PROTECT, null=True, related_name="+", verbose_name=_("Fund")
    )
    company = models.ForeignKey(
        Company, models.PROTECT, null=True, related_name="+", verbose_name=_("Fund company")
    )
    points = models.FloatField(_("Points"))
    starts = models.DateField(_("First day"))
    expires = models.DateField(_("Last day"))

    class Meta:
        verbose_name = _("score adjustment")
        verbose_name_plural = _("score adjustments")

    def __str__(self) -> str:
        return f"{self.fund or self.company} {self.points:+g}"


class Finding(Sealed):
    """What an alternative fund's main asset is taken to be like. A fund's last one counts."""

    class Like(models.TextChoices):
        EQUITY = "equity", _("Like equities")
        BOND = "bond", _("Like bonds")

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="+")
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="+", verbose_name=_("Fund"))
    like = models.CharField(_("Main asset"), max_length=8, choices=Like)
    starts = models.DateField(_("First day"))  # of the as-of dates that it holds for

    class Meta:
        verbose_name = _("asset finding")
        verbose_name_plural = _("asset findings")

    def __str__(self) -> str:
        return f"{self.fund} {self.get_like_display()}"


class Review(models.Model):
    """A share class that needs looking at. It is open until a grade or a person settles it."""

    class Cause(models.TextChoices):
        NEW = "new", _("New share class")
        TERMS = "terms", _("Its terms changed")
        VIOLATION = "violation", _("A violation was recorded")
        UNRATED = "unrated", _("The method cannot grade it")
        OVERRIDE = "override", _("Its override needs another look")
        HELD = "held", _("It was held back from a publication")
        INPUT = "input", _("An own input of the method changed")

    CALL_FOR_A_RUN = (Cause.NEW, Cause.TERMS, Cause.VIOLATION, Cause.INPUT)

    share_class = models.ForeignKey(
        ShareClass, models.PROTECT, related_name="reviews", verbose_name=_("Share class")
    )
    cause = models.CharField(pgettext_lazy("grade", "Cause"), max_length=10, choices=Cause)
    opened_at = models.DateTimeField(_("Opened at"), default=timezone.now)
    after_event = models.BigIntegerField(editable=False)  # a run must have seen this ledger event
    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+", verbose_name=_("Run"))
    closed_at = models.DateTimeField(_("Closed at"), null=True, db_index=True)

    class Meta:
        verbose_name = _("grade review")
        verbose_name_plural = _("grade reviews")
        constraints = [
            models.UniqueConstraint(
                fields=["share_class", "cause"], condition=Q(closed_at=None), name="one_open_review"
            )
        ]

    def __str__(self) -> str:
        return f"{self.share_class}: {self.get_cause_display()}"
