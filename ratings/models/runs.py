"""Method versions and stored runs. Their content is written once, and sealed in the ledger."""

import zlib
from datetime import datetime
from functools import cache, cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from pydantic_core import from_json

from audit.models import AppendOnly, Sealed
from core.grades import Grade
from funds.models.master import CODE_LENGTH, ShareClass
from ratings import methods

if TYPE_CHECKING:
    from ratings.engine import Method

Record = dict[str, Any]


def language() -> str:
    """The reader's language, as the engine takes it."""
    return "zh" if (get_language() or "zh").startswith("zh") else "en"


class MethodVersion(Sealed):
    """One text of a method. No text ever changes: saving a draft makes the next version."""

    class Status(models.TextChoices):
        DRAFT = "draft", pgettext_lazy("method version", "Draft")
        PENDING = "pending", pgettext_lazy("method version", "Awaiting sign-off")
        ACTIVE = "active", pgettext_lazy("method version", "Active")
        RETIRED = "retired", pgettext_lazy("method version", "Retired")
        DISCARDED = "discarded", pgettext_lazy("method version", "Discarded")

    mutable_fields = ("status", "activated_at")

    method_id = models.SlugField(_("Method"), max_length=60, db_index=False)
    number = models.PositiveIntegerField(_("Version"))
    text = models.TextField(_("Method file"))
    digest = models.CharField("SHA-256", max_length=64)
    status = models.CharField(_("Status"), max_length=10, choices=Status, default=Status.DRAFT)
    bundled = models.BooleanField(_("Comes with the product"), default=False)
    based_on = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", verbose_name=_("Based on")
    )
    note = models.TextField(_("Reason"), blank=True)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", editable=False
    )
    created_by = models.CharField(_("Drafted by"), max_length=160)
    created_at = models.DateTimeField(_("Drafted at"), default=timezone.now)
    activated_at = models.DateTimeField(_("Active since"), null=True)

    class Meta:
        verbose_name = _("method version")
        verbose_name_plural = _("method versions")
        constraints = [
            models.UniqueConstraint(fields=["method_id", "number"], name="method_version_number"),
            models.UniqueConstraint(
                fields=["method_id"], condition=models.Q(status="active"), name="one_active_version"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.method_id} v{self.number}"

    def get_absolute_url(self) -> str:
        return reverse("ratings:version", args=[self.method_id, self.number])

    @cached_property
    def method(self) -> "Method":
        from ratings.engine import load_method

        return load_method(self.text)

    @property
    def file_title(self) -> str:
        return self.method.title.say(language())

    @property
    def title(self) -> str:
        """With the method's id, where another method had this title first: a copy's original."""
        title = self.file_title
        if self.method_id in _bundled_ids() or not self.pk:
            return title
        first = _first_to_bear(title, language(), self.pk, self.created_at)
        return title if first in (None, self.method_id) else f"{title} [{self.method_id}]"


@cache
def _bundled_ids() -> frozenset[str]:
    return frozenset(methods.bundled())


@lru_cache(maxsize=1000)
def _first_to_bear(title: str, spoken: str, before: int, _stored_at: datetime) -> str | None:
    """Which method first had a title. Earlier versions never change, so the answer is kept."""
    earlier = MethodVersion.objects.filter(pk__lt=before).order_by("pk")
    return next((one.method_id for one in earlier if one.method.title.say(spoken) == title), None)


class Run(Sealed):
    """One method version applied on one date. It has results only once it is done."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")
        DISCARDED = "discarded", pgettext_lazy("run", "Discarded")  # it keeps its results

    class Purpose(models.TextChoices):
        MANUAL = "manual", pgettext_lazy("run", "On request")
        SCHEDULED = "scheduled", pgettext_lazy("run", "Scheduled")
        NEW_FUND = "new_fund", pgettext_lazy("run", "New funds")
        REVIEW = "review", pgettext_lazy("run", "Review")
        TRIAL = "trial", pgettext_lazy("run", "What-if")  # can never be published

    OPEN = (Status.QUEUED, Status.RUNNING)
    # Written as the run ends, and then checked against the events that record its end.
    mutable_fields = (
        "job", "status", "error", "finished_at", "data_seen", "counts", "digest", "engine",
    )  # fmt: skip

    version = models.ForeignKey(
        MethodVersion, models.PROTECT, related_name="runs", verbose_name=_("Method")
    )
    as_of = models.DateField(_("As of"))
    purpose = models.CharField(_("Purpose"), max_length=10, choices=Purpose, default=Purpose.MANUAL)
    # The main codes of the funds whose results are kept; null for the whole market.
    funds = models.JSONField(_("Funds"), null=True)
    note = models.TextField(_("Reason"), blank=True)
    key = models.CharField(max_length=200, null=True, unique=True, editable=False)  # noqa: DJ001
    job = models.ForeignKey("core.Job", models.PROTECT, null=True, related_name="+", editable=False)
    status = models.CharField(_("Status"), max_length=10, choices=Status, default=Status.QUEUED)
    error = models.TextField(_("Error"), blank=True)
    requested_by = models.CharField(_("Started by"), max_length=160)
    requested_at = models.DateTimeField(_("Started at"), default=timezone.now)
    finished_at = models.DateTimeField(_("Finished at"), null=True)
    # The ledger's last event when the data was read: later events may make the run stale.
    data_seen = models.BigIntegerField(null=True, editable=False)
    # Share classes in all ("classes"), by status ("rated", ...) and by grade ("R1", ...).
    counts = models.JSONField(default=dict, editable=False)
    digest = models.CharField("SHA-256", max_length=64, blank=True)
    # Null in the runs of version 1, whose events name none. Read `engine_version`.
    engine = models.PositiveSmallIntegerField(_("Engine version"), null=True, editable=False)

    class Meta:
        verbose_name = _("run")
        verbose_name_plural = _("runs")

    def __str__(self) -> str:
        return f"#{self.pk} {self.version} {self.as_of}"

    def get_absolute_url(self) -> str:
        return reverse("ratings:run", args=[self.pk])

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def is_trial(self) -> bool:
        return self.purpose == self.Purpose.TRIAL

    @property
    def is_discarded(self) -> bool:
        return self.status == self.Status.DISCARDED

    @property
    def has_results(self) -> bool:
        return self.status in (self.Status.DONE, self.Status.DISCARDED)

    @property
    def engine_version(self) -> int | None:
        """The `ratings.engine.VERSION` that made its results, once it has any."""
        return (self.engine or 1) if self.has_results else None


class RecordBlock(AppendOnly):
    """Some of a run's records: a line of JSON each, compressed together as they are much alike."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="blocks")
    data = models.BinaryField()

    def __str__(self) -> str:
        return f"records {self.pk} of run {self.run_id}"

    @cached_property
    def lines(self) -> list[bytes]:
        return zlib.decompress(self.data).splitlines()


class ResultQuerySet(models.QuerySet["Result"]):
    def in_use(self) -> "ResultQuerySet":
        """Without those of share classes that have since been removed."""
        return self.exclude(share_class__in=_removed_classes())

    def of_removed_classes(self) -> "ResultQuerySet":
        return self.filter(share_class__in=_removed_classes())


def _removed_classes() -> models.QuerySet[ShareClass]:
    return ShareClass.with_removed.exclude(former_code=None)


class Result(AppendOnly):
    """What a run gave one share class: the parts of its record that lists filter and sort by."""

    class Status(models.TextChoices):
        RATED = "rated", pgettext_lazy("result", "Rated")
        PROVISIONAL = "provisional", pgettext_lazy("result", "Provisional")
        UNRATED = "unrated", pgettext_lazy("result", "Unrated")

    # Every index starts with the run, so storing one costs the same however many there are.
    run = models.ForeignKey(
        Run, models.PROTECT, related_name="results", db_index=False, verbose_name=_("Run")
    )
    share_class = models.ForeignKey(
        "funds.ShareClass",
        models.PROTECT,
        related_name="results",
        db_index=False,
        verbose_name=_("Share class"),
    )
    code = models.CharField(_("Code"), max_length=CODE_LENGTH)
    grade = models.PositiveSmallIntegerField(_("Grade"), choices=Grade, null=True)
    grade_low = models.PositiveSmallIntegerField(_("Low end"), choices=Grade, null=True)
    sub_grade = models.CharField(_("Sub-grade"), max_length=8, blank=True)
    status = models.CharField(_("Status"), max_length=12, choices=Status)
    score = models.FloatField(_("Score"), null=True)
    missing = models.TextField(_("Missing inputs"), blank=True)  # names, between spaces
    finding = models.CharField(max_length=8, blank=True, editable=False)  # "equity" or "bond"
    block = models.ForeignKey(
        RecordBlock, models.PROTECT, related_name="+", db_index=False, editable=False
    )
    line = models.PositiveSmallIntegerField(editable=False)

    objects = ResultQuerySet.as_manager()

    class Meta:
        verbose_name = _("result")
        verbose_name_plural = _("results")
        constraints = [
            models.UniqueConstraint(fields=["run", "code"], name="one_result_a_code"),
            models.UniqueConstraint(fields=["run", "share_class"], name="one_result_a_class"),
        ]

    def __str__(self) -> str:
        return f"{self.code} in run {self.run_id}"

    def get_absolute_url(self) -> str:
        return reverse("ratings:result", args=[self.run_id, self.code])

    @cached_property
    def record(self) -> Record:
        """The engine's whole record. For a list of results, use `prefetch_related("block")`."""
        return from_json(self.block.lines[self.line])
