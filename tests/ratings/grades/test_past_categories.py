from datetime import date

from django.urls import reverse

from funds.categories import Category
from funds.services.terms import edit_terms
from tests.markets import operator


def test_the_list_of_a_past_day_shows_and_filters_by_that_days_category(firm, analyst, pages):
    def change(category, effective):
        terms = {"000001": {"category": category}}
        edit_terms(terms, actor=operator(), reason="示例", effective=effective)

    def listed(**query):
        rows = pages(analyst).get(reverse("ratings:grades"), query).context["rows"]
        return [row.get_cell_value("category") for row in rows]

    firm.publish(2)
    firm.go_to(2026, 4, 1)
    change("bond_short", None)  # a correction
    firm.go_to(2026, 6, 1)
    change("bond_primary", date(2026, 5, 1))
    change("bond_secondary", date(2026, 6, 1))
    for query, category in [
        ({}, "bond_secondary"),
        ({"on": "2026-05-01"}, "bond_primary"),
        ({"on": "2026-04-30", "sort": "category"}, "bond_short"),
        ({"on": "2026-03-05", "category": "bond_short"}, "bond_short"),
        ({"on": "2026-05-05", "known_at": "2026-05-05"}, "bond_short"),
        ({"on": "2026-03-05", "known_at": "2026-03-05"}, "bond_pure"),
    ]:
        assert listed(**query) == [Category(category).label], query
    assert listed(on="2026-04-30", category="bond_secondary") == []
