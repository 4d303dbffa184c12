import pytest

from audit import lookups, words
from audit.models import Event
from investors.services import holdings
from tests.investors.helpers import add_investor, confirm_all, graded_fund, match
from tests.markets import add_fund


@pytest.fixture
def sale(distributor):
    graded_fund("000001", 4)
    add_fund("000002", "Match Point 示例")
    holdings.set_holding(add_investor(distributor, risk_class=2), "000001", 1, actor=distributor)
    return confirm_all(match(distributor, "000001"), distributor)


def found(text):
    return set(words.search(Event.objects.all(), text))


def test_events_about_numbered_subjects_have_no_words_of_their_own(sale):
    events = Event.objects.filter(subject_type__in=lookups.numbered_subjects)
    assert events
    for event in events:
        name = event.subject_type.partition(".")[2]
        assert (event.subject_label, event.reason) == (f"{name} {event.subject_id}", "")


@pytest.mark.parametrize(
    "text", ["示例理由", "理由 000001", "00000", "match", "MATCH point", "at", "%", "nowhere"]
)
def test_words_find_just_the_events_that_reading_them_all_would(sale, text):
    assert found(text) == {
        event
        for event in Event.objects.all()
        if all(
            word in f"{event.subject_label} {event.reason}".lower() for word in text.lower().split()
        )
    }


def test_a_numbered_record_is_found_by_its_whole_number(sale, pages, auditor):
    about = set(Event.objects.filter(subject_label=f"match {sale.pk}"))
    assert len(about) > 2
    assert found(f"Match #{sale.pk}") == about
    assert found(str(sale.pk)) >= about
    assert not found(f"match {sale.pk}0")
    rows = pages(auditor).get("/ledger/", {"q": f"match {sale.pk}"}).context["rows"]
    assert {row.record for row in rows} == about
