"""Every address that answers GET, filled in with the records of `benchmarks.firm`."""

import re
from collections.abc import Iterator

from ratings.methods import DEFAULT

_SAMPLES = {"code": "000077", "method_id": DEFAULT, "ref": "A0000077", "kind": "person"}
# Their work is to write out a whole table or file.
DOWNLOADS = {
    *("funds:export", "funds:original", "funds:template"),
    *("audit:evidence", "ratings:run_moves"),
}
# Other records of the same routes, and their searches and filters.
MORE = [
    *("/funds/?q=000077", "/funds/?q=示例基金77号", "/funds/?category=bond_pure"),
    *("/funds/?computed=4", "/runs/1/?grade=4", "/runs/2/", "/runs/3/submit/"),
    *("/grades/?q=000077", "/grades/?grade=4", "/grades/?known_at=2100-01-01"),
    *("/grades/overrides/new/?code=000077", "/grades/adjustments/new/?code=000077"),
    *(f"/methods/{DEFAULT}/2/{tab}" for tab in ("", "edit/", "edit/file/", "propose/", "discard/")),
    *("/ledger/?fund=000077", "/ledger/?person=analyst", "/ledger/?organisation=1"),
    *("/ledger/?until=2001-01-01", "/ledger/?q=000077", "/ledger/?q=违约"),
    *("/ledger/?ref=A0000077", "/api/v1/ledger/?action=grade.recorded"),
    "/api/v1/ledger/?action=grade.recorded&cursor=cj0x",  # the oldest page: a whole publication
    *("/investors/?q=A0000077", "/investors/?standing=lapsing", "/after-sale/?q=A0000077"),
    *("/ledger/?action=fund.added", "/api/v1/ledger/?organisation=1"),
    *(
        "/matches/codes/?code=基金77",
        "/matches/codes/?code=00007",
        "/api/v1/notices/?investor=A0000077",
    ),
    *("/investors/?q=示例", "/after-sale/holdings/?q=示例"),
    *("/after-sale/?status=pending", "/after-sale/follow-ups/?status=open"),
    "/api/v1/suitable-products/?investor=A0000077",
]
# No index leads to the first page of these, so they grow with their lists.
UNINDEXED = [
    *("/ledger/?q=nowhere", "/api/v1/ledger/?until=2001-01-01", "/matches/?q=示例77"),
    *("/investors/?sort=name", "/investors/?kind=product", "/matches/?sort=outcome"),
    *("/after-sale/holdings/?sort=name", "/lab/what-if/1/holders/?sort=name"),
]


def every_route() -> Iterator[tuple[str, str]]:
    """Each route's name, and its address for the first record. Django must be set up."""
    from django.contrib.admindocs.views import extract_views_from_urlpatterns
    from django.urls import get_resolver

    for view, pattern, spaces, name in extract_views_from_urlpatterns(get_resolver().url_patterns):
        route = ":".join([*(spaces or ()), str(name)])
        reads = hasattr(getattr(view, "view_class", dict), "get")
        if name and reads and route not in DOWNLOADS and not name.endswith("_delete"):
            yield route, "/" + re.sub(r"<(?:\w+:)?(\w+)>", _sample, pattern)


def _sample(part: re.Match[str]) -> str:
    return _SAMPLES.get(part[1], "1")
