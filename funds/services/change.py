"""One change to fund data, large or small: its ledger events, its warnings, and who is told."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from django.db.models import Model
from django.utils.translation import gettext as _

from audit import ledger
from core.abilities import Ability
from core.actor import Actor
from core.errors import Refusal
from funds import bulk, events
from funds.actions import ACTIONS
from funds.models import Company, Fund, InputValue, ShareClass

TOPICS_SHOWN = 40
EXAMPLES_SHOWN = 12


@dataclass(frozen=True)
class Fault:
    code: str
    field: str
    cause: str


class Faults(Refusal):
    """Values that cannot be stored. A loader turns each code and field into a row and a column."""

    def __init__(self, faults: Sequence[Fault], kind: str = "funds") -> None:
        from funds.reading import FUND_KINDS

        self.faults, label = faults, FUND_KINDS[kind].label
        super().__init__("\n".join(f"{f.code}, {label(f.field)}: {f.cause}" for f in faults[:20]))


@dataclass
class Change:
    actor: Actor
    reason: str
    entries: list[ledger.Entry] = field(default_factory=list)
    added_classes: list[int] = field(default_factory=list)
    changed_classes: dict[int, list[str]] = field(default_factory=dict)
    changed_terms: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    violations: list[int] = field(default_factory=list)
    graded_classes: set[int] = field(default_factory=set)
    inputs: list[InputValue] = field(default_factory=list)
    _topics: dict[str, dict[str, None]] = field(default_factory=dict)
    _counts: dict[str, int] = field(default_factory=dict)  # where not every example is kept

    def record(
        self,
        action: str,
        subject: Model,
        *,
        before: Mapping[str, Any] | None = None,
        after: Mapping[str, Any] | None = None,
        codes: Iterable[str] = (),
    ) -> None:
        """Auditors find the event by `codes`, and by those of the subject's share classes."""
        self.entries.append(
            ledger.Entry(ACTIONS[action], subject, None, before, after, self.reason, codes)
        )

    def warn(self, topic: str, example: object = None) -> None:
        examples = self._topics.setdefault(topic, {})
        if example is not None:
            examples[str(example)] = None

    def warn_of_many(self, topic: str, first: Iterable[str], count: int) -> None:
        self._topics[topic], self._counts[topic] = dict.fromkeys(first), count

    def take_warnings(self, other: "Change") -> None:
        for topic, examples in other._topics.items():
            self._topics.setdefault(topic, {}).update(examples)

    def warnings(self) -> list[str]:
        """One for each topic, with a count and its first examples: short, whatever the file."""
        texts = []
        topics = sorted(self._topics.items(), key=lambda topic: not topic[1])
        for topic, examples in topics[:TOPICS_SHOWN]:
            count = self._counts.get(topic, len(examples))
            shown = list(examples)[:EXAMPLES_SHOWN] + ["…"] * (count > EXAMPLES_SHOWN)
            long = any(len(example) > 24 for example in shown)
            listed = "".join(f"\n  {one}" for one in shown) if long else f" {', '.join(shown)}"
            texts.append(f"{topic} ({count}):{listed}" if examples else topic)
        if len(topics) > TOPICS_SHOWN:
            texts.append(_("Further warnings: %d.") % (len(topics) - TOPICS_SHOWN))
        return texts

    def finish(self) -> None:
        """Write the ledger, then tell the higher packages, which see the change as a whole."""
        ledger.record_many(self._with_codes(), actor=self.actor)
        news: list[tuple[Any, Any]] = [
            (events.classes_added, self.added_classes),
            (events.classes_changed, self.changed_classes),
            (events.terms_changed, dict(self.changed_terms)),
            (events.violations_recorded, self.violations),
            (events.inputs_changed, self.inputs),
            (events.manager_grades_changed, sorted(self.graded_classes)),
        ]
        for hook, what in news:
            if what:
                hook(what, self.actor)

    def _with_codes(self) -> Iterator[ledger.Entry]:
        subjects = {entry.subject for entry in self.entries}
        codes = defaultdict(list)
        for model, path in ((Fund, "fund"), (Company, "fund__company")):
            ids = [subject.pk for subject in subjects if isinstance(subject, model)]
            for owner, code in bulk.among(ShareClass.objects.values_list(path, "code"), path, ids):
                codes[model, owner].append(code)
        for entry in self.entries:
            subject: Any = entry.subject
            own = [subject.code] if isinstance(subject, ShareClass) else []
            yield replace(entry, funds=[*entry.funds, *own, *codes[type(subject), subject.pk]])


@contextmanager
def editing(actor: Actor, reason: str) -> Iterator[Change]:
    """A change by hand, which needs a reason, in a transaction of its own."""
    actor.require(Ability.EDIT_FUNDS)
    change = Change(actor, ledger.required_reason(reason))
    with ledger.writing():
        yield change
        change.finish()
