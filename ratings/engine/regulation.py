"""A method against the 2026 rules (公开募集证券投资基金投资者适当性管理细则, articles 8 and 9).

A factor counts as considered only if the grade can depend on data about it. A method's own words
count for nothing.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ratings.engine.inputs import Record, high_end
from ratings.engine.language import measures as m
from ratings.engine.language.schema import Method
from ratings.engine.language.text import Text, both
from ratings.engine.language.vocabulary import ADJUSTMENT, COMPANY_EVENTS, GRADE, SCORE


@dataclass(frozen=True)
class _Requirement:
    title: Text
    article: Text
    shown_by: frozenset[str]


def _older(zh: str, en: str, shown_by: str) -> _Requirement:
    return _Requirement(
        both(zh, en), both("指引第 40 条", "指引 art. 40"), frozenset(shown_by.split())
    )


def _newer(zh: str, en: str, shown_by: str) -> _Requirement:
    return _Requirement(
        both(zh, en), both("细则第 8、9 条", "细则 arts. 8, 9"), frozenset(shown_by.split())
    )


REQUIREMENTS = {
    "structure": _older("产品结构", "Product structure", "role initial_leverage feeder"),
    "scope": _older(
        "投资范围", "Investment scope", "category stock_min stock_max scope_complexity"
    ),
    "offering": _older("募集方式与最低认购金额", "Offering and minimum", "private"),
    "operating_mode": _older("运作方式", "Operating mode", "closed_end"),
    "term": _older("期限", "Term", "lock_months"),
    "dealing": _older("申购和赎回安排", "Dealing terms", "lock_months closed_end liquid_assets"),
    "valuation": _older("估值", "Valuation", "valuation_complexity"),
    "leverage": _older("杠杆", "Leverage", "leverage initial_leverage"),
    "performance": _older("过往业绩", "Past performance", "performance volatility_12m"),
    "violations": _older("违规记录", "Violations", "violation limit_breach"),
    "manager": _older(
        "管理人的稳健与合规",
        "The manager's soundness and compliance",
        " ".join([*COMPANY_EVENTS, ADJUSTMENT]),
    ),
    "position": _newer(
        "实际股票仓位",
        "Actual stock position",
        "position stock_position look_through_position net_position",
    ),
    "benchmark": _newer("业绩比较基准的权重", "The benchmark's weights", "benchmark_equity_weight"),
    "volatility": _newer("净值波动率", "NAV volatility", "volatility volatility_12m"),
    "drawdown": _newer("最大回撤", "Maximum drawdown", "drawdown"),
}


_SIZE = frozenset({"net_assets", "initial_net_assets"})


@dataclass(frozen=True)
class Consideration:
    key: str
    title: str
    article: str
    met: bool
    by: list[str]  # the titles of the factors, rules and floors that consider it


@dataclass(frozen=True)
class KindShare:
    weight_set: str  # "" where the method has one set of weights
    quantitative: float
    qualitative: float


@dataclass(frozen=True)
class RulesCheck:
    passed: bool
    considerations: list[Consideration]
    shares: list[KindShare]


def _data_behind(method: Method, *names: str) -> set[str]:
    reached = method.reach(*names)
    data = reached - method.named.keys() - method.groups.keys() - method.inputs.keys()
    for name in reached & method.named.keys():
        if isinstance(measure := method.named[name].measure, m.EventMeasure):
            data.update(measure.kinds)
        elif isinstance(measure, m.Reported | m.ReportedFall):
            data.update(figure for figure in dict(measure).values() if isinstance(figure, str))
        elif isinstance(measure, m.NavMeasure):
            data.update(measure.considers())
        elif measure:
            data.add(measure.key)
    return data


def _parts(method: Method, language: str) -> Iterator[tuple[str, set[str]]]:
    """Each part of the method that can move a grade, with the data that it reads."""
    scored = SCORE in method.reach(GRADE)
    for name, factor in method.factors.items():
        points = method.shapes[name].result
        if scored and name in method.uses[SCORE] and points.low < points.high:
            yield factor.title.say(language), _data_behind(method, name)
    if scored and method.score.adjustments:
        yield both("分值调整", "Score adjustments").say(language), {ADJUSTMENT}
    for rule in (*method.rules.values(), *method.floors.values()):
        names = [
            name
            for name in (*rule.when.names, *rule.grade.names)
            if SCORE not in method.reach(name)
        ]
        yield rule.title.say(language), _data_behind(method, *names)


def kind_shares(method: Method) -> list[KindShare]:
    """By weight; in a plain sum, by how far each factor's points can move the score."""
    shares = []
    for weight_set in method.weight_sets if method.factors else ():
        sizes: dict[str, float] = defaultdict(float)
        for name, factor in method.factors.items():
            points = method.shapes[name].result
            sizes[factor.kind] += (
                factor.weight_in(weight_set) if method.weighted else points.high - points.low
            )
        total = sum(sizes.values()) or 1
        shares.append(
            KindShare(
                weight_set,
                *(round(sizes[kind] / total, 8) for kind in ("quantitative", "qualitative")),
            )
        )
    return shares


def check_rules(method: Method, language: str) -> RulesCheck:
    """Which of the required factors the method considers, and its split between the two kinds."""
    parts = list(_parts(method, language))
    considerations = []
    for key, requirement in REQUIREMENTS.items():
        by = [title for title, data in parts if data & requirement.shown_by]
        title, article = requirement.title.say(language), requirement.article.say(language)
        considerations.append(Consideration(key, title, article, bool(by), by))
    return RulesCheck(all(one.met for one in considerations), considerations, kind_shares(method))


@dataclass(frozen=True)
class Inversion:
    """`record` has a higher stock cap and a lower grade than `others` classes like `other`."""

    category: str
    record: Record
    other: Record
    others: int


def cap_inversions(method: Method, records: Sequence[Record]) -> list[Inversion]:
    """Within a category, each class graded below one with a lower stock cap; widest gap first.

    The rules except hedged funds and grades raised for size; graded shares do not bear their fund's
    cap as it stands. The number of pairs is the sum of `others`.
    """
    styles = defaultdict(list)
    for record in records:
        inputs = record["inputs"]
        hedged = inputs["hedged"] or inputs["category"] == "long_short"
        if record["grade"] and inputs["role"] == "ordinary" and not hedged:
            styles[inputs["category"]].append(record)

    of_size = [name for name in method.factors if _data_behind(method, name) & _SIZE]
    found = []
    for category, members in styles.items():
        members.sort(key=lambda record: (_cap(record), record["code"]))
        graded = defaultdict(list)
        for record in members:
            graded[_grade_but_for(of_size, method, record)].append(record)
        for record in members:
            lower_caps = [
                (bisect_right(others, _cap(record) - 1e-8, key=_cap), others[0])
                for grade, others in sorted(graded.items())
                if grade > record["grade"]
            ]
            if count := sum(size for size, _ in lower_caps):
                worst = [other for size, other in lower_caps if size][-1]
                found.append(Inversion(category, record, worst, count))
    return sorted(
        found,
        key=lambda one: (int(one.record["grade"][1]) - int(one.other["grade"][1]), -one.others),
    )


def _grade_but_for(factors: list[str], method: Method, record: Record) -> str:
    """The grade with these factors at their lowest, where the score is what gave the grade."""
    if not factors or not method.grades or record["score"] is None:
        return record["grade"]
    weight_set = list(method.weight_sets)[record["cases"].get(SCORE, [0])[0]]
    added = sum(
        (high_end(record["points"][name]) - method.shapes[name].result.low)
        * method.factors[name].weight_in(weight_set)
        for name in factors
        if name in record["points"]
    )
    if not added:
        return record["grade"]
    scores = [record["score"], record["score"] - added * method.score.scale]
    given, without = (
        f"R{grade:.1f}"[:2] for grade in method.grades.results[method.grades.position(scores)]
    )
    return min(given, without) if given == record["grade"] else record["grade"]


def _cap(record: Record) -> float:
    return record["inputs"]["stock_max"]
