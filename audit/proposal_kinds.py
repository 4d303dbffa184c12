"""What a higher app supplies to put one kind of change under sign-off."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django import forms

from core.abilities import Ability
from core.actor import Actor
from core.errors import Conflict, Refusal
from core.registry import Hook

if TYPE_CHECKING:
    from audit.models import Decision, Proposal


class Stale(Conflict):
    """What the proposal was made against has changed."""

    code = "stale"


class Kind:
    """`check`, `apply` and `drop` run in one transaction that holds the ledger's lock."""

    name: str
    title: Any
    propose_ability = Ability.PROPOSE
    read_ability = Ability.READ_FUNDS  # a proposer sees their own without it
    template_name = ""  # before, after and explanation; gets `proposal` and `context()`
    stylesheets: Sequence[str] = ()  # static files that the template needs

    def check(self, proposal: "Proposal") -> None:
        """Raise a `Refusal` if the change cannot be made now, or `Stale` if it is out of date.

        Called before the proposal is saved (it has no `pk` then), before each approval, and to
        warn on its page. It must write nothing.
        """

    def stale_among(self, proposals: Sequence["Proposal"]) -> Iterable[int]:
        """The ids of those pending ones that `check` would refuse, for the inbox to mark.

        A kind of which few wait at once can answer `self.refused(proposals)`. Any other answers
        for all of them with a fixed number of queries.
        """
        return ()

    def refused(
        self, proposals: Sequence["Proposal"], check: Callable[["Proposal"], None] | None = None
    ) -> Iterator[int]:
        """The ids of those that a check, by default this kind's own, refuses."""
        for proposal in proposals:
            try:
                (check or self.check)(proposal)
            except Refusal:
                yield proposal.pk

    def approvals_needed(self, proposal: "Proposal") -> int:
        return 1

    def authors(self, proposal: "Proposal") -> Iterable[int]:
        """Ids of users who, beside the proposer, made the change and so may not approve it."""
        return ()

    def options_form(
        self, proposal: "Proposal", data: Mapping[str, Any] | None
    ) -> forms.Form | None:
        """What an approver may choose, as `TheForm(data)`. It checks the API's `options` too."""
        return None

    def prepare(self, proposal: "Proposal") -> Any:
        """The slow part of approving, done before the lock is taken. It must write nothing.

        `apply` finds the answer in `proposal.prepared`.
        """
        return None

    def edition(self, proposal: "Proposal") -> object:
        """Something quick to read that differs whenever the answer of `prepare` would."""
        return None

    def apply(
        self, proposal: "Proposal", decision: "Decision", options: dict[str, Any], actor: Actor
    ) -> None:
        """Make the change, upon the last approval. `options` is that approver's cleaned form."""
        raise NotImplementedError

    def drop(self, proposal: "Proposal", decision: "Decision", actor: Actor) -> None:
        """Tidy up after a rejection or withdrawal."""

    def summary(self, proposal: "Proposal") -> str:
        """A few words for lists and mail, such as "R2 → R3", from `payload` alone."""
        return ""

    def context(self, proposal: "Proposal", request: Any) -> dict[str, Any]:
        return {}


KINDS: dict[str, Kind] = {}


def register(kind: type[Kind]) -> type[Kind]:
    KINDS[kind.name] = kind()
    return kind


@dataclass(frozen=True)
class Note:
    """A line on a pending proposal's page. `tone` is warning, error, success or blank."""

    text: Any
    tone: str = ""
    url: str = ""


notes: Hook[["Proposal", Actor], Iterable[Note]] = Hook()
"""Each function yields what this actor should know before deciding."""
