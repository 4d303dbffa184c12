"""The pieces of a method, and the numbers in a record, as words."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from ratings.engine.language.bands import Band
from ratings.engine.language.conditions import Condition, Test
from ratings.engine.language.formulas import Formula, literal
from ratings.engine.language.schema import Method
from ratings.engine.language.text import both, pick
from ratings.engine.language.values import Value
from ratings.engine.language.vocabulary import (
    CHOICES,
    FACTS,
    FIGURES,
    GRADE_LABELS,
    OTHER_INPUTS,
    REPORT_MONTHS,
)

KINDS = {"quantitative": both("定量", "Quantitative"), "qualitative": both("定性", "Qualitative")}
_SIGNS = {"+": "+", "-": "−", "*": "×", "/": "÷"}
_WHY = {
    "no_nav": both("窗口内没有净值", "no NAV in the window"),
    "stale": both("净值已超过 20 个交易日未更新", "the last NAV is over 20 trading days old"),
    "gap": both("净值中断超过 20 个交易日", "NAV has a gap of over 20 trading days"),
    "too_short": both("净值不足 6 个点", "under 6 NAV points"),
    "few_returns": both("净值期数太少，不足以计算该指标", "too few returns for this measure"),
    "one_report": both("仅有一期报告，需要两期", "only one report has it, and two are needed"),
    "from_zero": both(
        "前一期为 0，无法计算降幅", "the earlier report gives 0, so there is no fall"
    ),
}
_DECLARED = {
    "stated": both("本机构录入，{date} 起适用", "on record from {date}"),
    "none": both("尚未录入", "not on record"),
    "later": both("最早的取值自 {date} 起才适用", "its first value holds only from {date}"),
    "expired": both(
        "{date} 的取值已超过 {months} 个月", "the value of {date} is over {months} months old"
    ),
    "unfit": both(
        "{date} 的取值“{value}”不在本方法允许的范围内",
        "the value of {date}, “{value}”, is not one that this method allows",
    ),
    "no_company": both("未录入管理人", "the fund has no company on record"),
}


def number(value: float, decimals: int = 4) -> str:
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".rstrip("0").rstrip(".")


def percent(value: float, decimals: int = 2) -> str:
    return number(value * 100, decimals) + "%"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


class Phrases:
    def __init__(self, method: Method, language: str) -> None:
        self.method, self.language = method, language

    def __call__(self, zh: str, en: str) -> str:
        return pick(self.language, zh, en)

    def listed(self, items: Iterable[str]) -> str:
        return self("、", ", ").join(items)

    def clauses(self, items: Iterable[str]) -> str:
        return self("；", "; ").join(item for item in items if item)

    def aside(self, text: str, remark: str) -> str:
        return self(f"{text}（{remark}）", f"{text} ({remark})") if remark else text

    def titled(self, title: str, text: str) -> str:
        return self(f"{title}：{text}", f"{title}: {text}")

    def title(self, name: str) -> str:
        return self.method.shapes[name].given.title.say(self.language)

    def input_title(self, name: str) -> str:
        """The title of something that a grade waits for."""
        if name in self.method.inputs:
            return self.title(name)
        if name in OTHER_INPUTS:
            return OTHER_INPUTS[name].say(self.language)
        if quantity := FIGURES.get(name) or FACTS.get(name):
            return capital(quantity.title.say(self.language))
        return self.title(name) if name in self.method.shapes else name

    def label(self, grade: str | None, rules: Iterable[str] = ()) -> str:
        if not grade:
            return ""
        fired = [self.method.rules[name].labels for name in rules if name in self.method.rules]
        tables = [*fired, self.method.labels, GRADE_LABELS]
        return next(table[grade] for table in tables if grade in table).say(self.language)

    def amount(self, cell: Any, unit: str, extra: int = 0) -> str:
        """A record's number, range or "none" in its unit, with `extra` decimals."""
        if isinstance(cell, list):
            if unit == "flag" or cell == [None, None]:
                return self.amount(None, unit)
            low, high = (self.amount(end, unit, extra) for end in cell)
            if None in cell:
                return f"≥ {low}" if cell[1] is None else f"≤ {high}"
            return self(f"{low} 至 {high}", f"{low} to {high}")
        if cell is None:
            return self("缺失", "missing")
        if cell == "none":
            return self("无规则", "no rule")
        match unit:
            case "percent":
                return percent(cell, (2 if abs(cell) >= 0.01 else 4) + extra)
            case "yuan" if abs(cell) >= 1e8:
                yi, millions = number(cell / 1e8, 2 + extra), number(cell / 1e6, 1 + extra)
                return self(f"{yi} 亿元", f"{millions} million yuan")
            case "yuan":
                wan, millions = number(cell / 1e4, 2 + extra), number(cell / 1e6, 2 + extra)
                return self(f"{wan} 万元", f"{millions} million yuan")
            case "months":
                return self(f"{number(cell)} 个月", f"{number(cell)} month{'s' * (cell != 1)}")
            case "grade":
                return "R" + number(cell).replace(".", "-")
            case "flag":
                return self("是", "yes") if cell else self("否", "no")
        return number(cell, 4 + extra)

    def literal(self, text: str) -> str:
        """A number or an interval as the method's author wrote it."""
        millions = re.sub(r"[\d.]+[万亿]", lambda n: f"{number(literal(n[0]) / 1e6)} million", text)
        return self(text, millions)

    def band(self, band: Band) -> str:
        return f"{self.literal(band.interval.text)} → {self.formula(band.result)}"

    def steps(self, grade: str) -> list[str]:
        """The band of each of a grade's sub-grades, where a value of their own gives them."""
        assert self.method.sub_grading
        edges = [self.literal(edge.text) for edge in self.method.sub_grading.edges[grade]]
        inner = [f"[{low}, {high})" for low, high in pairwise(edges)]
        return [f"< {edges[0]}", *inner, f"≥ {edges[-1]}"]

    def margins(self) -> str:
        assert self.method.lowering
        margins = self.method.lowering.margins.items()
        raised = self.listed(
            self(
                f"{self.title(name)}再高 {percent(share)}",
                f"{self.title(name)} {percent(share)} higher",
            )
            for name, share in margins
        )
        return self(
            f"须在{raised} 时也算得较低等级，才予下调",
            f"a grade falls only if it would also with {raised}",
        )

    def formula(self, formula: Formula) -> str:
        parts = [self.formula(part) for part in formula.parts]
        match formula.kind:
            case "number" | "grade":
                return self.literal(formula.text)
            case "name":
                return self._result_title(formula.text)
            case "none":
                return self("不予评级", "unrated")
            case "unknown":
                return self("视为缺失", "counts as missing")
            case "()":
                return f"({parts[0]})"
            case "abs":
                return f"|{parts[0]}|"
            case "negative":
                return f"−{parts[0]}"
            case "between":
                return self(f"{parts[0]} 至 {parts[1]}", f"{parts[0]} to {parts[1]}")
            case "min":
                return self(f"较小者（{'，'.join(parts)}）", f"the lower of ({', '.join(parts)})")
            case "max":
                return self(f"较大者（{'，'.join(parts)}）", f"the higher of ({', '.join(parts)})")
        return f" {_SIGNS[formula.kind]} ".join(parts)

    def _result_title(self, name: str) -> str:
        """The name of a value with bands stands for what the bands give."""
        title, value = self.title(name), self.method.named.get(name)
        if value and value.grades:
            return self(f"“{title}”对应的等级", f"the grade for “{title}”")
        if value and value.points:
            return self(f"“{title}”的分值", f"the points for “{title}”")
        return title

    def choices(self, fact: str, names: Iterable[str]) -> str:
        titles = CHOICES.get(fact) or self.method.inputs[fact].options
        return self.listed(titles[name].say(self.language) for name in names)

    def condition(self, part: Condition | Test, otherwise: str = "") -> str:
        if isinstance(part, Test):
            return self._test(part)
        if not part.parts:
            return otherwise or self("其余情形", "Otherwise")
        words = [self.condition(inner) for inner in part.parts]
        if part.kind == "not":
            return self(f"并非（{words[0]}）", f"not ({words[0]})")
        if len(words) > 1:
            words = [
                self(f"（{text}）", f"({text})")
                if isinstance(one, Condition) and one.parts[1:]
                else text
                for one, text in zip(part.parts, words, strict=True)
            ]
        return (self("，且", " and ") if part.kind == "all" else self("，或", " or ")).join(words)

    def _test(self, test: Test) -> str:
        title = self._result_title(test.name)
        if test.choices:
            choices = self.choices(test.name, test.choices)
            return self(
                f"{title}为{choices}", f"{title} is {'one of ' * bool(test.choices[1:])}{choices}"
            )
        if test.interval:
            text = self.literal(test.interval.text)
            if self.method.shapes[test.name].result.unit == "months" and text[-1].isdigit():
                text += self(" 个月", " months")
            if text[0] in "[(":
                return self(f"{title}在 {text} 内", f"{title} in {text}")
            return f"{title} {text}" if text[0] in "<>≤≥=" else f"{title} = {text}"
        return {
            "true": title,
            "false": self(f"非“{title}”", f"not “{title}”"),
            "known": self(f"{title}已知", f"{title} is known"),
            "missing": self(f"“{title}”缺失", f"“{title}” is missing"),
            "none": self(f"{title}无规则", f"{title} has no rule"),
        }[test.state]

    def definition(self, value: Value) -> str:
        """How a value is got, unless that takes a table."""
        if value.measure:
            return value.measure.quantity.title.say(self.language)
        if not (comparison := value.comparison):
            return self.formula(value.formula) if value.formula else ""
        of = self.title(comparison.of)
        among = self.condition(comparison.among, self("全部基金", "all funds"))
        if value.rank:
            return self(
                f"{of}的百分位名次，范围：{among}", f"percentile rank of {of}, among: {among}"
            )
        if value.share_above:
            return self(
                f"{of}更高的基金占比，范围：{among}", f"share with a higher {of}, among: {among}"
            )
        return self(
            f"同类型基金“{of}”的均值，范围：{among}", f"the category's mean {of}, among: {among}"
        )

    def _unreported(self, figures: list[str]) -> str:
        """A report that is on file may not count, so say which do."""
        zh, en = zip(
            *((FIGURES[one].title.zh, FIGURES[one].title.en) for one in figures), strict=True
        )
        text = self(
            f"近 {REPORT_MONTHS} 个月已披露的报告均未载明{'和'.join(zh)}",
            f"no published report of the last {REPORT_MONTHS} months gives {' and '.join(en)}",
        )
        if "look_through_position" in figures:
            text += self(
                "，所持基金或其仓位也不全", ", nor is each held fund and its position known"
            )
        return text

    def _beside(self, basis: dict[str, Any], told: str) -> str:
        return self.basis({key: part for key, part in basis.items() if key != told})

    def basis(self, basis: dict[str, Any] | None) -> str:
        """What an input rests on, or lacks."""
        basis = basis or {}
        match basis:
            case {"input": state}:
                said = _DECLARED[state].say(self.language).format_map(basis)
                return self.titled(basis["company"], said) if "company" in basis else said
            case {"why": why}:
                return _WHY[why].say(self.language)
            case {"named": words, "lacks": _}:
                shown = self.aside(self("名称显示有锁定期", "the name shows a lock-up"), words)
                return shown + self("，但未载明多长", ", but not its length")
            case {"named": words}:
                return self(
                    f"未录入，由名称中的“{words}”推得",
                    f"not on record, so from “{words}” in the name",
                )
            case {"benchmark": words}:
                read = self("未录入，由业绩比较基准推得", "not on record, so from the benchmark")
                return self.aside(read, words) if words else read
            case {"between": ends, "unread": unread}:
                low, high = map(percent, ends)
                cause = self("业绩比较基准未能全部识别", "the benchmark is not wholly understood")
                span = self(f"介于 {low} 至 {high}", f"so it is {low} to {high}")
                return self.clauses([self.aside(cause, unread) if unread else cause, span])
            case {"nav_of": code}:
                lent = self(f"取自份额 {code} 的净值", f"from the NAV of class {code}")
                return self.clauses([self._beside(basis, "nav_of"), lent])
            case {"short": codes}:
                return self(
                    f"指数 {self.listed(codes)} 未载入、过短或已停更",
                    f"not loaded, too short or ended: index {self.listed(codes)}",
                )
            case {"lacks": names} if names[0] in FIGURES:
                return self._unreported(names)
            case {"lacks": names}:
                lacks = self.listed(self.input_title(name) for name in names)
                return self(f"缺少{lacks}", f"lacks: {lacks}")
            case {"from": first, "to": last, "points": n}:
                return self(
                    f"{first} 至 {last}，{n} 个净值点", f"{first} to {last}, {n} NAV points"
                )
            case {"reports": periods, "derived": derived}:
                days = self.listed(derived)
                remark = self(f"{days} 由持仓明细算得", f"worked out from the portfolio for {days}")
                return self.clauses([self.basis({"reports": periods}), remark])
            case {"reports": periods}:
                return self(f"报告期 {self.listed(periods)}", f"reports of {self.listed(periods)}")
            case {"before_inception": days}:
                days = self.listed(days)
                remark = self(f"{days} 在成立之前，不计", f"before inception, not counted: {days}")
                return self.clauses([self._beside(basis, "before_inception"), remark])
            case {"events": days}:
                return self(f"发生于 {self.listed(days)}", f"on {self.listed(days)}")
            case {"dated": day, "of": code}:
                return self(
                    f"取自主份额 {code}，评级日期 {day}", f"that of main class {code}, dated {day}"
                )
            case {"dated": day}:
                return self(f"评级日期 {day}", f"dated {day}")
            case {"index": code, "deviations": own, "midpoints": midpoints}:
                a, b, x, y = map(percent, (*own, *midpoints))
                return self(
                    f"指数 {code} 年度 {a}、月度 {b}，中值为 {x}、{y}",
                    f"index {code}: {a} yearly and {b} monthly, against midpoints of {x} and {y}",
                )
            case {"fixed": _}:
                return self("已固定的认定", "a fixed finding")
            case {"no_company": _}:
                remark = self(
                    "未录入管理人，其事件无从计入",
                    "no company on record, so none of its events count",
                )
                return self.clauses([self._beside(basis, "no_company"), remark])
            case {"planned": _}:
                return self("尚未成立", "not launched yet")
            case {"clipped": _}:
                return self(
                    "未录入；该类型的默认值与合同的另一端冲突，故与另一端相同",
                    "not on record; the category's default would cross the other end, so they meet",
                )
            case {"assumed": _}:
                return self("未录入，取该类型的默认值", "not on record, so the category's default")
        return ""
