"""Companies, funds with their terms, and share classes."""

from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from funds import terms
from funds.categories import Category

CODE_LENGTH = 32
NAME_LENGTH = 200

JUDGEMENTS = terms.named("points")
FLAGS = terms.named("flag")
TERMS = tuple(terms.BY_NAME)
"""The fields of a fund, named as in a funds file."""

UNKNOWN = "unknown"
"""In a term's history, a lock-up that the name shows and whose length nothing gives."""


def _title(term: str) -> Any:
    return _(terms.BY_NAME[term].title)


def _choices(name: str) -> list[tuple[Any, Any]]:
    term = terms.BY_NAME[name]
    return [(one, str(one)) for one in term.points] or [
        (one.value, _(one.title)) for one in term.options
    ]


def _former_code() -> Any:
    """Set on a record that was removed but must stay, since runs have results for it. Its `code`
    is then a stand-in, so that the real one can be loaded again."""
    return models.CharField(max_length=CODE_LENGTH, null=True, editable=False)


class Company(models.Model):
    name = models.CharField(_("Name"), max_length=NAME_LENGTH, unique=True)

    class Meta:
        ordering = ["name"]
        verbose_name = _("Fund company")
        verbose_name_plural = _("Fund companies")

    def __str__(self) -> str:
        return self.name


class FundQuerySet(models.QuerySet["Fund"]):
    def current(self) -> "FundQuerySet":
        """Without the removed, and those whose main class has been put under another fund."""
        return self.filter(merged_into=None, former_code=None)

    def without_category(self) -> "FundQuerySet":
        return self.current().filter(category="")


class Fund(models.Model):
    """One contract, with today's terms. A blank is "not known"; `TermChange` has the past."""

    code = models.CharField(_("Code"), max_length=CODE_LENGTH, unique=True)  # its main class's
    name = models.CharField(_("Name"), max_length=NAME_LENGTH)  # likewise
    merged_into = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        editable=False,
        db_index=False,  # nearly always null, and SQLite would prefer it to every better index
    )
    company = models.ForeignKey(
        Company,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="funds",
        verbose_name=_title("company"),
    )
    category = models.CharField(
        _title("category"), max_length=32, choices=Category, blank=True, db_index=True
    )
    stated_category = models.CharField(
        _("Category as the file gave it"), max_length=NAME_LENGTH, blank=True
    )
    inception = models.DateField(_title("inception"), null=True, blank=True)
    terminated = models.DateField(_title("terminated"), null=True, blank=True)
    phase_start = models.DateField(_title("phase_start"), null=True, blank=True)
    stock_min = models.FloatField(_title("stock_min"), null=True, blank=True)
    stock_max = models.FloatField(_title("stock_max"), null=True, blank=True)
    net_exposure_max = models.FloatField(_title("net_exposure_max"), null=True, blank=True)
    benchmark_equity_weight = models.FloatField(
        _title("benchmark_equity_weight"), null=True, blank=True
    )
    lock_months = models.PositiveSmallIntegerField(_title("lock_months"), null=True, blank=True)
    initial_net_assets = models.FloatField(_title("initial_net_assets"), null=True, blank=True)
    scope_complexity = models.PositiveSmallIntegerField(
        _title("scope_complexity"),
        choices=_choices("scope_complexity"),
        null=True,
        blank=True,
    )
    valuation_complexity = models.PositiveSmallIntegerField(
        _title("valuation_complexity"),
        choices=_choices("valuation_complexity"),
        null=True,
        blank=True,
    )
    underlying = models.CharField(_title("underlying"), max_length=CODE_LENGTH, blank=True)
    qdii = models.BooleanField(_title("qdii"), null=True, blank=True)
    closed_end = models.BooleanField(_title("closed_end"), null=True, blank=True)
    feeder = models.BooleanField(_title("feeder"), null=True, blank=True)
    hedged = models.BooleanField(_title("hedged"), null=True, blank=True)
    private = models.BooleanField(_title("private"), null=True, blank=True)
    sector_theme = models.BooleanField(_title("sector_theme"), null=True, blank=True)
    benchmark = models.TextField(_title("benchmark"), blank=True, default="")
    board = models.CharField(
        _title("board"), max_length=16, choices=_choices("board"), blank=True, default=""
    )
    # For each term that nobody stated and that was worked out, the words that it was read from.
    worked_out = models.JSONField(null=True, editable=False)
    # `lock_months` is blank, yet the name shows a lock-up: here the blank does not mean none.
    lock_unknown = models.BooleanField(default=False, editable=False)
    # What `merged_into` gained from this fund, so that a wrong grouping can be undone: the names
    # of its "terms", and by model the ids of the copied rows.
    handed_over = models.JSONField(null=True, editable=False)
    former_code = _former_code()

    objects = FundQuerySet.as_manager()

    class Meta:
        verbose_name = _("Fund")
        verbose_name_plural = _("Funds")

    def __str__(self) -> str:
        return f"{self.former_code or self.code} {self.name}"

    def value_of(self, term: str) -> Any:
        """A term as its history has it."""
        if term == "lock_months" and self.lock_unknown:
            return UNKNOWN
        return None if (value := getattr(self, term)) == "" else value

    def set_term(self, term: str, value: Any) -> None:
        """On the instance only. None is a blank, which a column of text holds as ""."""
        is_text = terms.BY_NAME[term].unit in terms.TEXT_UNITS
        setattr(self, term, "" if value is None and is_text else value)


class TermChange(models.Model):
    """One term's change. With no `effective` date it is a correction, and holds for the past."""

    fund = models.ForeignKey(Fund, models.PROTECT, related_name="changes")
    term = models.CharField(max_length=32)
    before = models.JSONField(_("Before"), null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(_("After"), null=True, encoder=DjangoJSONEncoder)
    effective = models.DateField(_("Changed with effect from"), null=True, db_index=True)
    recorded_at = models.DateTimeField(_("Time"), default=timezone.now)
    recorded_by = models.CharField(_("Recorded by"), max_length=NAME_LENGTH)
    reason = models.TextField(_("Reason"), blank=True)
    worked_out = models.BooleanField(_("Worked out, not stated"), default=False)

    class Meta:
        verbose_name = _("Change of terms")
        verbose_name_plural = _("Changes of terms")

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        return str(getattr(Fund, self.term).field.verbose_name)


class ClassRole(models.TextChoices):
    ORDINARY = "ordinary", pgettext_lazy("share class", "Ordinary")
    SENIOR = "senior", pgettext_lazy("share class", "Senior (graded A)")
    LEVERAGED = "leveraged", pgettext_lazy("share class", "Leveraged (graded B)")


class InUse(models.Manager["ShareClass"]):
    def get_queryset(self) -> models.QuerySet["ShareClass"]:
        return super().get_queryset().filter(former_code=None)


class ShareClass(models.Model):
    """What an investor buys, and what is graded. Its code never changes."""

    code = models.CharField(_("Code"), max_length=CODE_LENGTH, unique=True)
    name = models.CharField(_("Name"), max_length=NAME_LENGTH)
    initials = models.CharField(max_length=NAME_LENGTH, editable=False)  # pinyin, in capitals
    fund = models.ForeignKey(Fund, models.PROTECT, related_name="classes", verbose_name=_("Fund"))
    role = models.CharField(
        _("Kind of share"), max_length=16, choices=ClassRole, default=ClassRole.ORDINARY
    )
    initial_leverage = models.FloatField(_("Initial leverage"), null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    former_code = _former_code()

    objects = InUse()
    with_removed = models.Manager["ShareClass"]()

    class Meta:
        verbose_name = _("Share class")
        verbose_name_plural = _("Share classes")

    def __str__(self) -> str:
        return f"{self.former_code or self.code} {self.name}"

    @property
    def is_main(self) -> bool:
        return self.code == self.fund.code

    @cached_property
    def nav_code(self) -> str:
        """The class whose NAV it is rated on: a fee class shares its main class's or, where that
        has none, the longest that another fee class has."""
        if self.role != ClassRole.ORDINARY:
            return self.code
        priced = self.fund.classes.filter(role=ClassRole.ORDINARY, series__rows__gt=0)
        codes = list(priced.order_by("-series__rows", "code").values_list("code", flat=True))
        return codes[0] if codes and self.fund.code not in codes else self.fund.code

    @property
    def suggested_role(self) -> str:
        """The title of the graded share that it looks like, while that is unconfirmed."""
        found = Suggestion.objects.of_graded_shares().filter(share_class=self).first()
        return found.get_role_display() if found else ""


class SuggestionQuerySet(models.QuerySet["Suggestion"]):
    def of_graded_shares(self) -> "SuggestionQuerySet":
        """The open ones that keep a grade provisional."""
        return self.filter(dismissed=False).exclude(role=ClassRole.ORDINARY)


class Suggestion(models.Model):
    """What a class's name suggests of its fund or role, until staff confirm or dismiss it."""

    share_class = models.OneToOneField(ShareClass, models.PROTECT, related_name="+")
    main = models.ForeignKey(ShareClass, models.PROTECT, related_name="+")
    role = models.CharField(_("Kind of share"), max_length=16, choices=ClassRole)
    dismissed = models.BooleanField(default=False)

    objects = SuggestionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.share_class_id} → {self.main_id}"
