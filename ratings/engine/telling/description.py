"""Any method as readable tables: every weight, window, threshold and rule that it has."""

from dataclasses import dataclass, field
from math import isfinite

from ratings.engine.language.bands import Bands
from ratings.engine.language.schema import Method, Rule
from ratings.engine.language.values import Factor, Value
from ratings.engine.language.vocabulary import GRADE_LABELS
from ratings.engine.regulation import kind_shares
from ratings.engine.telling.phrases import KINDS, Phrases, capital, number, percent


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    notes: list[str]
    tables: list[Table]


def describe(method: Method, language: str) -> list[Section]:
    """The keys are about, factors, points, inputs, values, grades, rules, missing, readings."""
    writer = _Writer(method, language)
    say = writer.say
    factors = [table for one in method.factors.items() for table in writer.value_tables(*one)]
    readings = [text.say(language) for text in method.readings.values()]
    sections = [
        Section("about", say("概述", "About"), writer.about(), []),
        Section("factors", say("因素与权重", "Factors and weights"), *writer.factors()),
        Section("points", say("各因素的评分", "How each factor scores"), [], factors),
        Section("inputs", say("自定义输入", "The method's own inputs"), [], writer.inputs()),
        Section("values", say("指标与定义", "Measures and definitions"), [], writer.definitions()),
        Section("grades", say("得分与等级", "From score to grade"), [], writer.grades()),
        Section("rules", say("定级规则", "Rules"), *writer.rules()),
        Section("missing", say("数据缺失", "Missing data"), [writer.missing_data()], []),
        Section("readings", say("解读与假设", "Readings and assumptions"), readings, []),
    ]
    return [section for section in sections if section.notes or section.tables]


class _Writer:
    def __init__(self, method: Method, language: str) -> None:
        self.method, self.language = method, language
        self.say = Phrases(method, language)

    def about(self) -> list[str]:
        method, say, language = self.method, self.say, self.language
        notes = [method.summary.say(language)] if method.summary else []
        if source := method.source:
            who, what = source.publisher.say(language), source.title.say(language)
            notes.append(
                say.aside(say(f"来源：{who}《{what}》", f"Source: {who}, “{what}”"), source.date)
            )
        every, days = method.schedule.every, method.schedule.new_fund_days
        period = {"year": "年", "quarter": "季度", "month": "月"}[every]
        soon = say(f"在 {days} 日内", f"within {days} days") if days else say("即时", "at once")
        notes.append(
            say(
                f"每{period}重新评级；新基金{soon}评级。",
                f"Re-rated every {every}; a new fund is rated {soon}.",
            )
        )
        return notes

    def missing_data(self) -> str:
        return self.say(
            "缺失的数据从不按低风险处理：它代表一个范围，按两端分别计算，等级取较高的一端。两端等级不同的标为“暂定”。",
            "Missing data never reads as low risk. It stands for a range, the method is worked at "
            "both ends, and the higher grade applies. Where the two differ it is provisional.",
        )

    def factors(self) -> tuple[list[str], list[Table]]:
        method, say = self.method, self.say
        if not method.factors:
            return [], []
        sets = {
            name: note.title.say(self.language) for name, note in method.score.weight_sets.items()
        }
        weighted = list(method.weight_sets) if method.weighted else []
        rows = []
        for name, factor in method.factors.items():
            points = method.shapes[name].result
            span = [points.low, points.high]
            rows.append(
                [say.title(name), KINDS[factor.kind].say(self.language), say.amount(span, "number")]
                + [
                    percent(weight) if (weight := factor.weight_in(key)) else "–"
                    for key in weighted
                ]
            )
        columns = [say("因素", "Factor"), say("性质", "Kind"), say("分值", "Points")]
        columns += [say.aside(say("权重", "Weight"), sets.get(key, "")) for key in weighted]

        total = say("各因素分值的加权和", "the weighted sum of the factors' points")
        if not method.weighted:
            total = say("各因素分值之和", "the sum of the factors' points")
        scale = f"{number(method.score.scale)} × " if method.score.scale != 1 else ""
        notes = [f"{say.title('score')} = {scale}{total}"]
        for share in kind_shares(method):
            numeric, judged = percent(share.quantitative), percent(share.qualitative)
            text = say(
                f"定量因素占 {numeric}，定性因素占 {judged}",
                f"{numeric} quantitative, {judged} qualitative",
            )
            if share.weight_set:
                when = say.condition(method.weight_sets[share.weight_set])
                text = say.titled(say.aside(sets[share.weight_set], when), text)
            notes.append(
                text
                if method.weighted
                else say.aside(text, say("按分值幅度计", "by range of points"))
            )
        if method.score.adjustments:
            notes.append(
                say(
                    "可对单只基金或一家公司的全部基金加减分；每项调整须有理由、截止日期和审批。",
                    "Points may be added for a fund or for all funds of a company, "
                    "each with a reason, an end date and a sign-off.",
                )
            )
        return notes, [Table("", columns, rows)]

    def _readings(self, names: tuple[str, ...]) -> list[str]:
        heading = self.say("解读", "Reading")
        return [
            self.say.titled(heading, self.method.readings[name].say(self.language))
            for name in names
        ]

    def _how(self, value: Value) -> list[str]:
        say = self.say
        notes = [capital(text)] if (text := say.definition(value)) else []
        if value.comparison and (fewest := value.comparison.at_least) > 1:
            notes.append(
                say(f"少于 {fewest} 只基金时视为缺失", f"Missing with fewer than {fewest} funds")
            )
        if value.missing:
            low, high = map(say.formula, value.missing)
            notes.append(
                say(f"缺失时按 {low} 至 {high} 计", f"When missing, it stands for {low} to {high}")
            )
        cited = (*value.readings, *(name for case in value.cases for name in case.readings))
        return notes + self._readings(tuple(dict.fromkeys(cited)))

    def _bands(self, bands: Bands) -> list[list[str]]:
        return [
            [self.say.literal(one.interval.text), self.say.formula(one.result)]
            for one in bands.rows
        ]

    def value_tables(self, name: str, value: Value) -> list[Table]:
        say, title = self.say, self.say.title(name)
        points = say("分值", "Points")
        gives = points if isinstance(value, Factor) and not value.bands else say("取值", "Value")
        parts = []
        if value.lookup:
            ordered = sorted(value.lookup.rows, key=lambda row: row.fact != "role")
            rows = [
                [say.choices(row.fact, row.choices), say.formula(row.result)]
                for row in ordered
                if row.choices
            ]
            by = say.title(value.lookup.own) if value.lookup.own else say("类型", "Type")
            parts.append(([by, gives], rows))
        if value.cases:
            rows = [[say.condition(case.when), say.formula(case.then)] for case in value.cases]
            parts.append(([say("情形（按顺序）", "Case (in order)"), gives], rows))
        if value.bands:
            result = points if value.points else say("等级", "Grade")
            parts.append(([say("区间", "Band"), result], self._bands(value.bands)))
        how = self._how(value)
        if not parts:
            return [Table(title, [gives], [[how[0]]], how[1:])]
        return [
            Table(title if part is parts[0] else "", *part, how if part is parts[-1] else [])
            for part in parts
        ]

    def inputs(self) -> list[Table]:
        say, rows = self.say, []
        for name, one in self.method.inputs.items():
            low, high, unit = one.quantity.low, one.quantity.high, one.quantity.unit
            values = say.choices(name, one.options) or say.amount(
                [low, high if isfinite(high) else None], unit
            )
            whose = say("基金", "The fund") if one.of == "fund" else say("管理人", "Its company")
            lasts = say("直至更新", "Until replaced")
            if one.valid_months:
                lasts = say.amount(one.valid_months, "months")
            rows.append([say.title(name), whose, values, lasts])
        columns = [say("名称", "Name"), say("对象", "Recorded for"), say("取值", "Values")]
        return [Table("", [*columns, say("有效期", "A value holds")], rows)] if rows else []

    def definitions(self) -> list[Table]:
        say, rows, tables = self.say, [], []
        for name, group in self.method.groups.items():
            rows.append(
                [
                    say.title(name),
                    say.clauses([say.condition(group.when), *self._readings(group.readings)]),
                ]
            )
        for name, value in self.method.values.items():
            if value.lookup or value.cases or value.bands:
                tables += self.value_tables(name, value)
            else:
                rows.append([say.title(name), say.clauses(self._how(value))])
        terms = Table("", [say("名称", "Name"), say("定义", "Definition")], rows)
        return [terms, *tables] if rows else tables

    def grades(self) -> list[Table]:
        if not self.method.grades:
            return []
        say = self.say
        rows = [
            [band, grade, say.label(grade[:2]) if grade.startswith("R") else ""]
            for band, grade in self._bands(self.method.grades)
        ]
        columns = [say.title("score"), say("等级", "Grade"), say("名称", "Label")]
        return [Table("", columns, rows, self._readings(self.method.score.readings))]

    def _rule_table(self, title: str, rules: dict[str, Rule], otherwise: str, gives: str) -> Table:
        say = self.say
        rows = [
            [
                rule.title.say(self.language),
                say.condition(rule.when, otherwise),
                say.formula(rule.grade),
            ]
            for rule in rules.values()
        ]
        cited = dict.fromkeys(name for rule in rules.values() for name in rule.readings)
        columns = [say("规则", "Rule"), say("适用于", "Applies to"), gives]
        return Table(title, columns, rows, self._readings(tuple(cited)))

    def rules(self) -> tuple[list[str], list[Table]]:
        method, say = self.method, self.say
        title = say(
            "按顺序，第一条适用的规则决定等级", "In order: the first rule that applies decides"
        )
        everyone = say("全部基金", "All funds")
        rest = everyone if len(method.rules) == 1 else ""
        tables = [self._rule_table(title, method.rules, rest, say("等级", "Grade"))]
        if method.floors:
            least = say("不低于", "At least")
            tables.append(
                self._rule_table(say("等级下限", "Floors"), method.floors, everyone, least)
            )
        if grading := method.sub_grading:
            by = say.title(grading.by)
            heading = say(
                f"细分档：按{by}划分，不影响等级", f"Sub-grades, by {by}: they move no grade"
            )
            bands = zip(*map(say.steps, GRADE_LABELS), strict=True)
            rows = [[str(step), *row] for step, row in enumerate(bands, start=1)]
            tables.append(Table(heading, [say("档", "Step"), *GRADE_LABELS], rows))
        notes = []
        if method.lowering:
            months = method.lowering.after_months
            notes.append(
                say(
                    f"等级上调立即生效；只有 {months} 个月前也算得较低等级时，才下调已发布的等级。",
                    "A grade rises at once. A published grade falls only when the lower grade "
                    f"was also computed {months} months earlier.",
                )
            )
            if method.lowering.margins:
                notes.append(capital(say.margins()) + say("。", "."))
        return notes + [note.title.say(self.language) for note in method.overrides], tables
