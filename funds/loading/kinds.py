"""The kinds of file that can be loaded and exported. Higher packages register theirs too."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.utils.module_loading import import_string
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.abilities import Ability
from core.errors import NotFound

if TYPE_CHECKING:
    from funds.loading.base import Loader


@dataclass(frozen=True)
class LoadKind:
    name: str
    title: Any
    order: int  # a kind is written after those that it refers to
    loader: str  # the dotted path of a `Loader`, which is imported only when it is used
    ability: Ability = Ability.LOAD_DATA
    export_ability: Ability = Ability.READ_FUNDS
    needs_organisation: bool = False

    @property
    def loader_class(self) -> type["Loader"]:
        return import_string(self.loader)


_kinds: dict[str, LoadKind] = {}


def register(kind: LoadKind) -> None:
    _kinds[kind.name] = kind


def in_order() -> list[LoadKind]:
    return sorted(_kinds.values(), key=lambda kind: kind.order)


def named(name: str) -> LoadKind:
    if name not in _kinds:
        raise NotFound(
            gettext("There is no kind of file called %(name)s. The kinds are: %(kinds)s.")
            % {"name": name, "kinds": ", ".join(kind.name for kind in in_order())}
        )
    return _kinds[name]


register(LoadKind("funds", _("Funds"), 10, "funds.loading.classes.FundLoader"))
register(LoadKind("index", _("Index"), 20, "funds.loading.prices.IndexLoader"))
register(LoadKind("nav", _("NAV"), 30, "funds.loading.prices.NavLoader"))
register(LoadKind("reports", _("Periodic reports"), 40, "funds.loading.reports.ReportLoader"))
register(LoadKind("portfolio", _("Portfolios"), 50, "funds.loading.reports.PortfolioLoader"))
register(LoadKind("violations", _("Violations"), 60, "funds.loading.violations.ViolationLoader"))
register(LoadKind("grades", _("Outside grades"), 70, "funds.loading.grades.GradeLoader"))
register(LoadKind("inputs", _("Own inputs"), 72, "funds.loading.inputs.InputLoader"))
register(LoadKind("calendar", _("Trading calendar"), 75, "funds.loading.calendar.CalendarLoader"))
