from audit import actions, ledger
from audit.api.serializers import EventSerializer


def test_a_page_of_events_is_the_json_of_what_was_recorded(analyst, auditor, api):
    values = [None, {}, {"results": '"}],\\\u2028示例%b'}, [1.5, 10**30], "text"]
    events = [
        ledger.record(actions.ESCALATED, actor=analyst, before=one, after=other, reason="}")
        for one, other in zip(values, reversed(values), strict=True)
    ]
    page = api(auditor).get("/api/v1/ledger/", {"action": actions.ESCALATED.name}).json()
    assert page == {
        "next": None,
        "previous": None,
        "results": EventSerializer(events[::-1], many=True).data,
    }
    assert api(auditor).get("/api/v1/ledger/?person=nobody").json()["results"] == []
    assert api(auditor).get("/api/v1/ledger/?since=never").json()["code"] == "invalid"


def test_pages_follow_each_other_under_filters_that_read_an_index(
    analyst, auditor, distributor, api
):
    own = distributor.user.organisation_id
    events = [
        ledger.record(actions.ESCALATED, actor=analyst, investors=[7, n], organisation=own + n % 2)
        for n in range(7)
    ]
    for query, wanted in [("investor=7", events), (f"investor=7&organisation={own}", events[::2])]:
        address, seen = f"/api/v1/ledger/?limit=2&{query}", []
        while address:
            page = api(auditor).get(address).json()
            address, seen = page["next"], seen + [one["id"] for one in page["results"]]
        assert seen == [event.pk for event in reversed(wanted)]
