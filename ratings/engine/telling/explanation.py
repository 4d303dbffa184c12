"""Why this grade: one record, factor by factor."""

from dataclasses import dataclass

from ratings.engine.inputs import Record
from ratings.engine.language.schema import Method
from ratings.engine.language.text import both, pick
from ratings.engine.language.vocabulary import (
    SCORE,
)
from ratings.engine.telling.reader import FactorLine, RecordReader
from ratings.engine.telling.results import STATUSES, label, reason

WARNINGS = {
    "low_grade_volatile": both(
        "等级为 R1 或 R2，但近一年年化波动率为 {volatility}，超过 10%。",
        "The grade is R1 or R2, yet the last year's volatility is {volatility}, over 10%.",
    ),
    "low_grade_stock_cap": both(
        "等级为 R1 或 R2，但股票仓位上限为 {cap}，超过 30%。",
        "The grade is R1 or R2, yet the stock cap is {cap}, over 30%.",
    ),
    "old_manager_grade": both(
        "所用的管理人评级已超过一年。", "The manager's grade is over a year old."
    ),
    "old_third_party_grade": both(
        "所用的第三方评级已超过一年。", "The third-party grade is over a year old."
    ),
    "past_calendar": both(
        "评级日超出已知的交易日历，超出部分按周一至周五计。",
        "The date is past the known trading calendar, so weekdays stand for trading days there.",
    ),
}


@dataclass(frozen=True)
class Explanation:
    language: str
    code: str
    name: str
    as_of: str
    method: str
    grade: str
    grade_low: str
    sub_grade: str
    label: str
    status: str
    status_text: str
    score: str
    reason: str
    factors: list[FactorLine]
    rules: list[str]
    steps: list[str]
    missing: list[str]
    assumptions: list[str]
    readings: list[str]
    other_readings: list[str]
    warnings: list[str]

    def as_text(self) -> str:
        def say(zh: str, en: str) -> str:
            return pick(self.language, zh, en)

        grade = self.sub_grade or self.grade
        verdict = " ".join(filter(None, [grade, self.label, f"[{self.status_text}]"]))
        if self.grade_low != self.grade:
            verdict += f" {self.grade_low}–{self.grade}"
        if self.score:
            verdict += say(f"  得分 {self.score}", f"  score {self.score}")
        factors = []
        for line in self.factors:
            working = f" × {line.weight} → {line.contribution}" if line.weight else ""
            informs = line.band not in ("", line.value)
            band = f" ∈ {line.band}" if informs and line.value != say("缺失", "missing") else ""
            head = f"{line.title}: {line.value}{band}" if line.value else line.title
            details = "".join(f"\n      {step}" for step in [line.basis, *line.steps] if step)
            points = say(f"{line.points} 分", f"points {line.points}")
            factors.append(f"{head} | {points}{working}{details}")
        sections = {
            say("因素", "Factors"): factors,
            say("定级规则", "Rules"): [*self.rules, *self.steps],
            say("补齐以下数据即可确定等级", "Inputs that would settle the grade"): self.missing,
            say("默认值", "Assumed"): self.assumptions,
            say("提示", "Warnings"): self.warnings,
            say("所依据的解读", "Readings relied on"): self.readings,
            say("本方法的其他解读", "The method's other readings"): self.other_readings,
        }
        lines = [f"{self.code} {self.name}", f"{self.method}  {self.as_of}", verdict, self.reason]
        for heading, items in sections.items():
            lines += ["", heading, *(f"  - {item}" for item in items)] if items else []
        return "\n".join(lines)


def explain(method: Method, record: Record, language: str) -> Explanation:
    """Put a record into words. Everything is read from the record; nothing is computed again."""
    reader = RecordReader(method, record, language)
    say = reader.say
    readings = {name: text.say(language) for name, text in method.readings.items()}
    figures = {
        "volatility": say.amount(record["inputs"]["volatility_12m"], "percent"),
        "cap": say.amount(record["inputs"]["stock_max"], "percent"),
    }
    return Explanation(
        language=language,
        code=record["code"],
        name=record["name"],
        as_of=record["as_of"],
        method=method.title.say(language),
        grade=record["grade"] or "",
        grade_low=record["grade_low"] or "",
        sub_grade=record["sub_grade"] or "",
        label=label(method, record, language),
        status=record["status"],
        status_text=STATUSES[record["status"]].say(language),
        score="" if record["score"] is None else reader.shown(SCORE),
        reason=reason(method, record, language, keys=not language.startswith("zh")),
        factors=reader.factor_lines(),
        rules=[reader.rule(name) for name in record["rules"]],
        steps=[*reader.remarks(), *reader.rule_steps(), *reader.sub_grade_steps()],
        missing=[say.input_title(name) for name in record["missing"]],
        assumptions=[reader.step(name) for name in record["assumed"]],
        readings=[text for name, text in readings.items() if name in record["readings"]],
        other_readings=[text for name, text in readings.items() if name not in record["readings"]],
        warnings=[WARNINGS[name].say(language).format(**figures) for name in record["warnings"]]
        + [pick(language, one["zh"], one["en"]) for one in record["cautions"]],
    )
