from datetime import date, timedelta

import pytest

from funds import bulk
from funds.models import Fund

MANY = range(2, 3 * bulk.IN_LIMIT)
DAY = date(2020, 1, 1)


@pytest.mark.parametrize(
    ("field", "values"),
    [
        ("lock_months", [None, *MANY]),
        ("name", [f"{n}\"'%s{{基金}},\\" for n in MANY]),
        ("inception", [DAY + timedelta(n) for n in MANY]),
    ],
)
def test_any_number_of_values_is_one_query(db, django_assert_num_queries, field, values):
    for n in (1, 2, 2000):
        name, day = f"{n}\"'%s{{基金}},\\", DAY + timedelta(n)
        Fund.objects.create(code=str(n), name=name, lock_months=n, inception=day)
    with django_assert_num_queries(1):
        found = sorted(bulk.among(Fund.objects.values_list("code", flat=True), field, values))
    assert found == ["2", "2000"]
