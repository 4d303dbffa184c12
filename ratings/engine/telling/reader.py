"""The steps that one record went through, each as a line of words."""

from dataclasses import dataclass
from math import isfinite
from typing import Any

from ratings.engine.inputs import Record
from ratings.engine.language.measures import EquityLike
from ratings.engine.language.schema import Method
from ratings.engine.language.text import both
from ratings.engine.language.values import Case
from ratings.engine.language.vocabulary import (
    ADJUSTMENT,
    ALTERNATIVES,
    CHOICES,
    EARLIER,
    EARLIER_LOW,
    FACTS,
    IN_ROLE,
    IN_ROLE_LOW,
    LOOKS_GRADED,
    NEAR_EDGE,
    PUBLISHED,
    SCORE,
    SCORE_GRADE,
)
from ratings.engine.telling.phrases import KINDS, Phrases, capital, number, percent
from ratings.engine.telling.results import rule_title

FEE_CLASS = both(
    "本份额按主份额的净值及基金的合同、报告评级。",
    "This fee class is rated on its main class's NAV, and on the fund's terms and reports.",
)
LENT_NAV = both(
    "主份额的净值未覆盖所需区间，该区间改用同一基金份额 {codes} 的净值。各收费份额仍共用一个评级。",
    "Where the main class's NAV does not cover a window, that of the fund's class {codes} is used. "
    "Its fee classes still share one rating.",
)
MAIN_ASSET = both(
    "另类投资基金的股票仓位及其上下限，指其主要资产的仓位。",
    "For an alternative fund, the stock position and its limits are those of its main asset.",
)
SCORE_UNUSED = both(
    "得分仅供参考：本等级不由得分决定。",
    "The score is for reference: it did not decide this grade.",
)


@dataclass(frozen=True)
class FactorLine:
    name: str
    title: str
    kind: str
    value: str
    basis: str
    band: str
    points: str
    weight: str
    contribution: str
    missing: bool
    steps: list[str]


def _ends(cell: Any) -> list[Any]:
    return cell if isinstance(cell, list) else [cell, cell]


class RecordReader:
    def __init__(self, method: Method, record: Record, language: str) -> None:
        self.method, self.record, self.language = method, record, language
        self.say = Phrases(method, language)

    def cell(self, name: str) -> Any:
        """A name's number or range, before its bands; None if it is missing or was not used."""
        record = self.record
        if name in (SCORE, SCORE_GRADE):
            low, high = record["score_low"], record["score"]
            return high if low == high else [low, high]
        return next(
            (record[key][name] for key in ("values", "inputs", "points") if name in record[key]),
            None,
        )

    def bands_hit(self, name: str, cell: Any) -> list[Any]:
        value = self.method.named.get(name)
        bands = self.method.grades if name == SCORE_GRADE else value and value.bands
        if not bands or cell in (None, "none"):
            return []
        low, high = _ends(cell)
        first = 0 if low is None else int(bands.position(low))
        return list(bands.rows[first : None if high is None else int(bands.position(high)) + 1])

    def shown(self, name: str) -> str:
        """With as many decimals as it takes not to look as if it lay on a band's edge."""
        cell = self.cell(name)
        if name in CHOICES or self.method.shapes[name].given.unit == "choice":
            return self.say.choices(name, [cell]) if cell else self.say.amount(None, "choice")
        given = self.method.shapes[name].given
        unit = given.unit
        bounds = [end if isfinite(end) else None for end in (given.low, given.high)]
        anything = cell == bounds and name != SCORE and not self._among_enough(name)
        if anything or (isinstance(cell, list) and None in cell):
            cell = None
        hit = self.bands_hit(SCORE_GRADE if name == SCORE else name, cell)
        edges = (
            []
            if isinstance(cell, list)
            else [e for one in hit for e in (one.interval.low, one.interval.high)]
        )
        for extra in range(0, 8, 2):
            text = self.say.amount(cell, unit, extra)
            if all(
                round(cell, 8) == edge or self.say.amount(edge, unit, extra) != text
                for edge in edges
            ):
                break
        return text

    def _among_enough(self, name: str) -> bool:
        """A place in a large enough pool is a true range, however wide."""
        value = self.method.named.get(name)
        if not (value and value.share_above and name in self.record["peers"]):
            return False
        return self.record["peers"][name][2] >= value.share_above.at_least

    def _pool(self, name: str) -> str:
        say, value, size = self.say, self.method.named[name], self.record["peers"][name][2]
        assert value.comparison
        funds = f"{size} fund{'s' * (size != 1)}"
        if value.comparison.of == SCORE:
            text = say(f"共 {size} 只基金数据齐全", f"{funds} with complete inputs")
        else:
            text = say(f"共 {size} 只基金有此数据", f"known for {funds}")
        if size < (least := value.comparison.at_least):
            text += say(f"，至少需要 {least} 只", f", and it takes at least {least}")
        return text

    def basis(self, name: str) -> str:
        """How this class got the value."""
        say, record, value = self.say, self.record, self.method.named.get(name)
        if fact := self._fact_of(name):
            return self.basis(fact)
        parts = [say.definition(value)] if value else []
        if value and value.lookup and value.lookup.own:
            parts = [say.title(value.lookup.own)]
        elif value and value.lookup:
            row = value.lookup.row(record["inputs"]["category"], record["inputs"]["role"])
            parts = [say.titled(say.title(row.fact), self.shown(row.fact))] if row else []
        if value and name in record["cases"]:
            parts.append(self._cases([value.cases[position] for position in record["cases"][name]]))
        if name in record["peers"]:
            parts.append(self._pool(name))
        parts.append(say.basis(record["basis"].get(name)))
        if value and value.missing and name in record["values"] and self._ranged(name):
            low, high = map(say.formula, value.missing)
            parts.append(say(f"按 {low} 至 {high} 计", f"so it stands for {low} to {high}"))
        return capital(say.clauses(parts))

    def _cases(self, taken: list[Case]) -> str:
        say, doubtful = self.say, len(taken) > 1
        text = say.clauses(
            f"{say.condition(case.when)} → {say.formula(case.then)}"
            if doubtful or case.when.parts or not case.then.names
            else say.formula(case.then)
            for case in taken
        )
        return (
            say.titled(say("因数据缺失，均有可能", "with data missing, any may apply"), text)
            if doubtful
            else text
        )

    def _fact_of(self, name: str) -> str:
        """The fact that a value does no more than pass on, which needs no step of its own."""
        value = self.method.named.get(name)
        passed = value.formula.text if value and value.formula and not value.missing else ""
        return passed if passed in FACTS or passed in self.method.inputs else ""

    def _ranged(self, name: str) -> bool:
        return bool(self.method.named[name].measure) or isinstance(self.cell(name), list)

    def step(self, name: str) -> str:
        say = self.say
        hit = self.bands_hit(name, self.cell(name))
        within = say("，可能落在 ", ", so in any of ") if hit[1:] else say("，落在 ", ", in ")
        bands = within + say.clauses(map(say.band, hit)) if hit else ""
        title = say.title(SCORE if name == SCORE_GRADE else name)
        return say.aside(say.titled(title, self.shown(name) + bands), self.basis(name))

    def beneath(self, names: list[str], seen: set[str]) -> list[str]:
        """A step for each of these names, then for those that it rests on."""
        steps: list[str] = []
        for name in names:
            if name in self.method.groups:
                behind = self.method.reach(name)
                steps += self.beneath([one for one in self.method.inputs if one in behind], seen)
            if name in seen or name in self.method.groups or name == SCORE:
                continue
            seen.add(name)
            if name in FACTS or name in self.record["inputs"] or self.cell(name) is not None:
                steps += [self.step(name), *self.beneath(self._sources(name), seen)]
        return steps

    def _sources(self, name: str) -> list[str]:
        if not (value := self.method.named.get(name)):
            return []
        names = list(value.formula.names) if value.formula else []
        if value.lookup and value.lookup.own:
            names.append(value.lookup.own)
        if value.comparison and not value.peer_mean:
            names.append(value.comparison.of)
        if value.missing and name in self.record["values"] and self._ranged(name):
            names += [one for end in value.missing for one in end.names if one not in FACTS]
        taken = self.record["cases"].get(name, [0])
        # "Otherwise → 0" rests on nothing but the tests that failed.
        by_default = taken == [len(value.cases) - 1] and not value.cases[-1].then.names
        for position, case in enumerate(value.cases[: taken[-1] + 1]):
            if position in taken or by_default:
                names += [*case.when.names, *case.then.names]
            else:
                names += [one for one in case.when.names if self._was_worked_out(one)]
        return names

    def _was_worked_out(self, name: str) -> bool:
        """Whether a value that only a passed-over case tests belongs in this class's working."""
        value = self.method.named.get(name)
        if value and isinstance(value.measure, EquityLike):
            return bool(self.record["finding"])
        return name in self.record["values"]

    def weight(self, name: str) -> list[float]:
        """A factor's lowest and highest weight: they differ only if its weight set is in doubt."""
        sets = list(self.method.weight_sets)
        taken = self.record["cases"].get(SCORE, [0])
        weights = [self.method.factors[name].weight_in(sets[position]) for position in taken]
        return [min(weights), max(weights)]

    def contribution(self, name: str) -> list[float]:
        if self.record["points"].get(name) in (None, "none"):
            return [0, 0]
        pairs = zip(self.weight(name), _ends(self.record["points"][name]), strict=True)
        return [weight * points * self.method.score.scale for weight, points in pairs]

    def factor_lines(self) -> list[FactorLine]:
        lines = [
            self._factor(name) for name in self.method.factors if name in self.record["points"]
        ]
        if lines and (basis := self.record["basis"].get(ADJUSTMENT)):
            points = number(self.record["inputs"][ADJUSTMENT])
            title = self.say("经审批的分值调整", "Signed-off adjustments")
            steps = [f"{given:+g} {why}".strip() for given, why in basis["adjustments"]]
            kind = KINDS["qualitative"].say(self.language)
            lines.append(
                FactorLine(ADJUSTMENT, title, kind, "", "", "", points, "", points, False, steps)
            )
        return lines

    def _factor(self, name: str) -> FactorLine:
        say, factor, points = self.say, self.method.factors[name], self.record["points"][name]
        low, high = self.contribution(name)
        scale = f" × {number(self.method.score.scale)}" if self.method.score.scale != 1 else ""
        hit, sources = self.bands_hit(name, self.cell(name)), self._sources(name)
        # Without bands, the input worth showing is the first that the points were made from.
        shown = (
            name
            if factor.bands
            else next((one for one in sources if one not in self.method.groups), "")
        )
        if factor.cases and not factor.bands and self._rests_on_several_facts(name):
            shown = ""
        if factor.lookup and not factor.lookup.own and not factor.bands:
            row = factor.lookup.row(
                self.record["inputs"]["category"], self.record["inputs"]["role"]
            )
            shown = row.fact if row else ""
        value = self.shown(shown) if shown else ""
        if value and factor.cases and not self.bands_hit(shown, self.cell(shown)) and shown != name:
            value = f"{say.title(shown)} {value}"  # or it would read as the factor's own value
        basis, steps = self.basis(name), self.beneath(sources, {name, self._fact_of(name)})
        return FactorLine(
            name=name,
            title=say.title(name),
            kind=KINDS[factor.kind].say(self.language),
            value=value,
            basis="" if steps and steps[0].startswith(say.titled(basis, "")) else basis,
            band=" … ".join(say.literal(one.interval.text) for one in hit[:: max(len(hit) - 1, 1)]),
            points=say.amount(points, "number"),
            weight=percent(self.weight(name)[1]) + scale if self.method.weighted else "",
            contribution=say.amount(high if low == high else [low, high], "number"),
            missing=isinstance(points, list),
            steps=steps,
        )

    def _rests_on_several_facts(self, name: str) -> bool:
        """Then no one of them can stand for the factor."""
        sources = set(self._sources(name))
        return len(sources) > 1 and sources <= FACTS.keys()

    def rule(self, name: str) -> str:
        say, title = self.say, rule_title(self.method, name, self.language)
        if name == LOOKS_GRADED:
            return say.aside(title, self._in_role())
        if name == NEAR_EDGE:
            published = say.amount(self.record["inputs"][PUBLISHED], "grade")
            return say.aside(
                title,
                say.clauses([say(f"已发布 {published}", f"published {published}"), say.margins()]),
            )
        if name == "held":
            assert self.method.lowering
            inputs, months = self.record["inputs"], self.method.lowering.after_months
            low, high = inputs[EARLIER_LOW], inputs[EARLIER]
            earlier = say.amount(high if low == high else [low, high], "grade")
            published, now = say.amount(inputs[PUBLISHED], "grade"), self.record["computed_grade"]
            if now >= self.record["grade"]:  # only the low end of its range was held
                now = say(f"至多 {now}", f"at most {now}")
            return say.aside(
                title,
                say(
                    f"已发布 {published}，本次算得 {now}，{months} 个月前算得 {earlier}",
                    f"published {published}; computed {now} now, and {earlier} {months} months ago",
                ),
            )
        if not (rule := self.method.rules.get(name) or self.method.floors.get(name)):
            return title
        outcome = say.formula(rule.grade)
        if name in self.method.floors:
            outcome = say(f"不低于 {outcome}", f"at least {outcome}")
        return say.aside(
            title, f"{say.condition(rule.when)} → {outcome}" if rule.when.parts else outcome
        )

    def _in_role(self) -> str:
        say, inputs = self.say, self.record["inputs"]
        role = say.choices("role", [self.record["basis"][IN_ROLE]["role"]])
        if inputs[IN_ROLE] is None:
            return say(
                f"若为{role}，本方法没有规则，故最高按 R5 计",
                f"{role}: the method has no rule for one, so it may be up to R5",
            )
        low, high = int(inputs[IN_ROLE_LOW]), int(inputs[IN_ROLE])
        grade = say.amount(high if low == high else [low, high], "grade")
        return say(f"若为{role}，等级为 {grade}", f"{role}: as one it would be {grade}")

    def _read_by_rules(self) -> list[str]:
        rules = {**self.method.rules, **self.method.floors}
        fired = [rules[name] for name in self.record["rules"] if name in rules]
        return [name for rule in fired for name in (*rule.when.names, *rule.grade.names)]

    def rule_steps(self) -> list[str]:
        return self.beneath(["category", *self._read_by_rules()], set())

    def sub_grade_steps(self) -> list[str]:
        """Where a value of its own gives the sub-grade: its band, and what no other line shows."""
        say, grading, placed = self.say, self.method.sub_grading, self.record["sub_grade"]
        if not (grading and placed):
            return []
        grade, step = placed.split("-")
        band = say.steps(grade)[int(step) - 1]
        head = say(
            f"细分档 {placed} 对应{say.title(grading.by)} {band}，不影响等级",
            f"Sub-grade {placed} is for {say.title(grading.by)} {band}; it does not move the grade",
        )
        seen = set[str]()
        for name in self.record["points"]:
            self.beneath(self._sources(name), seen)
        self.beneath(self._read_by_rules(), seen)
        return [head, *self.beneath([grading.by], seen)]

    def _shows_stock_range(self) -> bool:
        return "stock_max" in self.method.reach(*self.record["points"])

    def remarks(self) -> list[str]:
        """What a reader who checks the figures would otherwise take for a mistake."""
        record, remarks = self.record, []
        inputs = record["inputs"]
        lenders = sorted({one["nav_of"] for one in record["basis"].values() if "nav_of" in one})
        if record["grade"] and lenders:
            remarks.append(LENT_NAV)
        elif record["grade"] and inputs["role"] == "ordinary" and not inputs["main_class"]:
            remarks.append(FEE_CLASS)
        if record["grade"] and inputs["category"] in ALTERNATIVES and self._shows_stock_range():
            remarks.append(MAIN_ASSET)
        if record["score"] is not None and SCORE not in self.method.reach(*self._read_by_rules()):
            remarks.append(SCORE_UNUSED)
        return [
            remark.say(self.language).format(codes=self.say.listed(lenders)) for remark in remarks
        ]
