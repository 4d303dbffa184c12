import pytest

from investors.rules.policy import Policy
from investors.rules.professional import Means, is_professional, may_apply
from investors.rules.sampling import draw


@pytest.mark.parametrize(
    ("rule", "kind", "least"),
    [
        (is_professional, "person", {"financial_assets": 5_000_000, "years": 2}),
        (is_professional, "person", {"mean_income": 500_000, "years": 2}),
        (is_professional, "person", {"mean_income": 500_000, "qualifying_post": True}),
        (may_apply, "person", {"financial_assets": 3_000_000, "years": 1}),
        (may_apply, "person", {"mean_income": 300_000, "years": 1}),
        (
            is_professional,
            "organisation",
            {"net_assets": 20_000_000, "financial_assets": 10_000_000, "years": 2},
        ),
        (
            may_apply,
            "organisation",
            {"net_assets": 10_000_000, "financial_assets": 5_000_000, "years": 1},
        ),
    ],
)
def test_each_threshold_is_met_exactly_and_missed_by_one(rule, kind, least):
    assert rule(kind, Means(**least))
    assert not rule("product", Means(**least))
    for name, value in least.items():
        assert not rule(kind, Means(**least | {name: value - 1}))


def test_the_sample_is_larger_for_r5_and_whole_for_the_elderly():
    def share(grade, steps=()):
        return sum(draw(str(n), grade, steps, Policy(), "key").chosen for n in range(2000)) / 2000

    assert share(3) == pytest.approx(0.1, abs=0.03)
    assert share(5) == pytest.approx(0.5, abs=0.03)
    assert share(4, ["elderly_care"]) == 1


def test_settings_are_read_as_people_write_them():
    policy = Policy(mismatched_sales="off", elderly_grade="r5", follow_up_rate="20%")
    assert (policy.mismatched_sales, policy.elderly_grade, policy.follow_up_rate) == (False, 5, 0.2)


@pytest.mark.parametrize(
    "setting", [{"elderly_age": 70}, {"follow_up_rate": 0}, {"follow_up_rate": "60%"}]
)
def test_a_setting_laxer_than_the_rules_is_refused(setting):
    with pytest.raises(ValueError, match=r"elderly_age|follow.up.rate"):
        Policy(**setting)
