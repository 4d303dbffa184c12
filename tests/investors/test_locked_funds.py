"""From a fund list with no column for terms, to what may be recommended."""

import pytest

from funds.models import ShareClass
from investors import offers
from investors.services import assessments, matching
from tests.investors.helpers import add_investor, answers_for, match
from tests.markets import load_rows
from tests.ratings.grades.helpers import set_grade

pytestmark = pytest.mark.django_db

FUNDS = """
    基金代码,基金简称,基金类型,成立日期
    900041,示例养老目标五年持有混合(FOF)A,FOF-稳健型,2020-09-01
    900042,示例63个月定开债券A,债券型-长债,2020-09-01
    900043,示例定期开放债券,债券型-长债,2020-09-01
    900044,示例90天滚动持有债券,债券型-长债,2020-09-01
    900045,示例纯债,债券型-长债,2020-09-01
"""


def test_only_funds_known_to_end_within_a_year_are_recommended_for_a_year(distributor):
    load_rows("funds", FUNDS)
    for one in ShareClass.objects.all():
        set_grade(one, 2)
    investor = add_investor(distributor)
    assessments.assess(investor, answers_for(4, term="a"), actor=distributor)
    buyer = matching.buyer_of(type(investor).find(distributor, investor.pk))
    assert buyer.term_months == 12
    assert sorted(one.code for one in offers.suitable(buyer)) == ["900044", "900045"]
    codes = ShareClass.objects.order_by("code").values_list("code", flat=True)
    outcomes = [match(distributor, code, "recommendation").outcome for code in codes]
    assert outcomes == ["refused"] * 3 + ["allowed"] * 2
