from django.utils import translation

from audit import changes, ledger
from tests.investors.helpers import add_investor


def test_an_events_keys_are_shown_in_the_readers_language():
    after = {"as_of": "2026-06-30", "counts": {"rated": 2}, "novel": 1}
    with translation.override("zh-hans"):
        shown = [str(change) for change in changes.between(None, after, "ratings.run")]
    assert shown == ["评级日: 2026-06-30", "数量 · 已评级: 2", "novel: 1"]


def test_an_event_links_to_its_subject_and_names_no_investor(pages, auditor, distributor):
    investor = add_investor(distributor)
    page = (
        pages(auditor)
        .get(ledger.about(investor).get().get_absolute_url(), headers={"Accept-Language": "en"})
        .text
    )
    assert f'<a href="{investor.get_absolute_url()}">Investor #{investor.pk}</a>' in page
    assert investor.name not in page
