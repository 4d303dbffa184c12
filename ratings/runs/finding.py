"""Which stored run or result a page or command means."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from core import clock
from core.errors import NotFound
from funds import finding
from funds.models import ShareClass
from ratings import methods
from ratings.catalogue.versions import active_or_none, place_of, published_method_id
from ratings.models.runs import Result, Run


def run_numbered(number: int) -> Run:
    runs = Run.objects.select_related("version", "job")
    if not (run := runs.filter(pk=number).first()):
        raise NotFound(_("There is no run %s.") % number)
    return run


def share_class(code: str) -> ShareClass:
    return finding.share_class(code, ShareClass.objects.select_related("fund__company"))


def result_in(run: Run, code: str) -> Result:
    results = run.results.select_related("block")
    result = results.filter(code=code).first() or results.filter(code=finding.code_of(code)).first()
    if not result:
        raise NotFound(_("Run %(run)s has no result for %(code)s.") % {"run": run.pk, "code": code})
    return result


def real_runs() -> QuerySet[Run]:
    """Those that are done and no what-if, the latest first."""
    done = Run.objects.filter(status=Run.Status.DONE).exclude(purpose=Run.Purpose.TRIAL)
    return done.order_by("-as_of", "-pk")


def market_runs() -> QuerySet[Run]:
    """The real runs of the whole market, up to today."""
    whole = real_runs().filter(funds__isnull=True, as_of__lte=clock.today())
    return whole.select_related("version")


def method_to_offer() -> str:
    """For the next run: the official method. Until there is one, a firm that has begun with other
    methods, or has made the default its own, keeps the default; a new one gets the recommended."""
    if published := published_method_id():
        return published
    default = active_or_none(methods.DEFAULT)
    begun = real_runs().exists() or (default is not None and not default.bundled)
    if begun and not latest_market_run(methods.RECOMMENDED):
        return methods.DEFAULT
    return methods.RECOMMENDED


def latest_market_run(method_id: str) -> Run | None:
    return market_runs().filter(version__method_id=method_id).first()


def latest_market_runs() -> dict[str, Run]:
    """By method id, our own methods' first."""
    runs = market_runs().filter(pk__in=_first_of_each(market_runs(), "version__method_id"))
    return {
        run.version.method_id: run for run in sorted(runs, key=lambda run: place_of(run.version))
    }


def latest_results(code: str) -> dict[str, Result]:
    """One class's latest result under each method, by method id."""
    results = (
        Result.objects.in_use()
        .filter(code=code, run__in=real_runs().filter(as_of__lte=clock.today()))
        .order_by("-run__as_of", "-run")
    )
    latest = Result.objects.filter(pk__in=_first_of_each(results, "run__version__method_id"))
    return {
        result.run.version.method_id: result
        for result in latest.select_related("run__version", "block")
    }


def _first_of_each(rows: QuerySet, field: str) -> list[int]:
    return list(dict(reversed(rows.values_list(field, "pk"))).values())
