"""Loaders that compare their rows with the store before the writers' turn is taken."""

from audit import ledger
from funds.actions import ACTIONS
from funds.loading.base import Loader

MOST_CATCH_UPS = 2  # after which `write` compares again, within the turn


class LookingAhead(Loader):
    _seen: object = None
    _catch_ups = 0

    def look(self) -> None:
        """Compare the rows with the store. It writes nothing, and may be called again."""
        raise NotImplementedError

    def edition(self) -> object:
        """Differs whenever what `look` reads does."""
        return ledger.last_hash(*ACTIONS.values())

    def prepare(self) -> None:
        self._look_now()

    def is_current(self) -> bool:
        return self._catch_ups >= MOST_CATCH_UPS or self.edition() == self._seen

    def catch_up(self) -> None:
        self._catch_ups += self.look_again_if_outdated()

    def look_again_if_outdated(self) -> bool:
        if outdated := self.edition() != self._seen:
            self._look_now()
        return outdated

    @property
    def follows_funds(self) -> bool:
        """Whether the same load has a funds file, whose classes are not stored until `write`."""
        return "funds" in self.batch.loaders

    def _look_now(self) -> None:
        self._seen = self.edition()
        self.look()
