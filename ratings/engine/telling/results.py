"""A record in one line, and a run as one table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ratings.engine.evaluation import Evaluation
from ratings.engine.inputs import Inputs, Record, high_end
from ratings.engine.language.schema import Method
from ratings.engine.language.text import both
from ratings.engine.language.vocabulary import LOOKS_GRADED, NEAR_EDGE
from ratings.engine.telling.phrases import Phrases

if TYPE_CHECKING:
    import pandas as pd

STATUSES = {
    "rated": both("已评级", "Rated"),
    "provisional": both("暂定", "Provisional"),
    "unrated": both("未评级", "Unrated"),
}
ENGINE_RULES = {
    "unknown_category": both("基金类型未知", "Its category is unknown"),
    "unknown_inception": both("成立日期未知", "Its inception date is unknown"),
    LOOKS_GRADED: both(
        "名称像分级份额，尚未确认", "Its name looks like a graded share's, which is unconfirmed"
    ),
    "held": both(
        "暂不下调：此前尚未算得同样低的等级",
        "Not lowered yet: a grade this low was not also computed earlier",
    ),
    NEAR_EDGE: both(
        "暂不下调：距等级的界限太近", "Not lowered yet: it is too near the edge of the grade"
    ),
}


def label(method: Method, record: Record, language: str) -> str:
    return Phrases(method, language).label(record["grade"], record["rules"])


def missing_title(method: Method, name: str, language: str) -> str:
    return Phrases(method, language).input_title(name)


def rule_title(method: Method, name: str, language: str) -> str:
    rule = method.rules.get(name) or method.floors.get(name)
    return (rule.title if rule else ENGINE_RULES[name]).say(language)


def reason(method: Method, record: Record, language: str, keys: bool = True) -> str:
    """The rules that decided, and for a provisional grade the inputs that would settle it: with
    `keys`, also by the names that files and scripts use."""
    say = Phrases(method, language)
    parts = [rule_title(method, name, language) for name in record["rules"]]
    if record["status"] == "provisional" and record["missing"]:
        names = say.listed(say.input_title(name) for name in record["missing"])
        lacking = say(f"待补：{names}", f"missing: {names}")
        parts.append(say.aside(lacking, " ".join(record["missing"]) if keys else ""))
    if record["status"] == "unrated" and not _says_why_unrated(method, record):
        parts.append(say("本方法对此基金没有规则", "the method has no rule for this fund"))
    return say.clauses(parts)


def _says_why_unrated(method: Method, record: Record) -> bool:
    return any(
        name in ENGINE_RULES or (name in method.rules and method.rules[name].grade.kind == "none")
        for name in record["rules"]
    )


def override_notes(method: Method, record: Record, language: str) -> list[str]:
    """What the method says about overriding this class's grade."""
    evaluation = Evaluation(method, Inputs.from_records([record]))
    return [
        note.title.say(language)
        for note in method.overrides
        if evaluation.truth("", note.when, evaluation.everyone).high[0] == 1
    ]


def summary(
    method: Method, records: Sequence[Record], language: str, keys: bool = True
) -> "pd.DataFrame":
    """`code, name, grade, grade_low, label, status, score, reason`, then each factor's points."""
    import pandas as pd

    known: dict[tuple[str, ...], tuple[str, str]] = {}
    words = []
    for record in records:
        key = (record["grade"], record["status"], *record["rules"], "", *record["missing"])
        if key not in known:
            known[key] = label(method, record, language), reason(method, record, language, keys)
        words.append(known[key])

    def column(key: str) -> list[Any]:
        return [record[key] for record in records]

    table = {key: column(key) for key in ("code", "name", "grade", "grade_low")}
    table |= {"label": [one for one, _ in words], "status": column("status")}
    table |= {"score": column("score"), "reason": [one for _, one in words]}
    for name in method.factors:
        table[name] = [high_end(record["points"].get(name)) for record in records]
    if method.sub_grades:
        table["sub_grade"] = column("sub_grade")
    numeric = {"score", *method.factors}
    return pd.DataFrame(
        {
            key: pd.Series(cells, dtype=float if key in numeric else object)
            for key, cells in table.items()
        }
    )
