"""The wording of reasons, steps and notices, in both languages at once, ready to be stored."""

from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from investors.rules.decision import Decision, Step

Text = dict[str, Any]  # zh and en; perhaps an article, a title and questions


@cache
def catalogue() -> dict[str, Any]:
    return yaml.safe_load(Path(__file__).with_name("texts.yaml").read_bytes())


def for_match(
    decision: Decision,
    *,
    professional: bool,
    grade: int | None,
    risk_class: int | None,
    details: Collection[str] = (),
) -> dict[str, Any]:
    """Everything that a match's pages and notice say. `details` names the facts to spell out."""
    texts = catalogue()
    groups = {
        "reasons": decision.reasons,
        "cautions": decision.cautions,
        "steps": decision.steps,
        "stages": decision.stages,
    }
    return {
        "opinion": _filled(texts["opinions"][_opinion(decision, professional)], grade, risk_class),
        "disclosure": texts["disclosure"],
        **{
            group: [
                {"name": str(name), **_filled(_detailed(group, name, details), grade, risk_class)}
                for name in names
            ]
            for group, names in groups.items()
        },
    }


def for_holding(grade: int, risk_class: int) -> Text:
    return _filled(catalogue()["holding_notice"], grade, risk_class)


def _opinion(decision: Decision, professional: bool) -> str:
    if decision.reasons:
        return "refused"
    if professional:
        return "professional"
    if Step.MISMATCH_WARNING in decision.steps:
        return "above_tolerance"
    return "outside_goals" if Step.GOAL_WARNING in decision.steps else "suitable"


def _detailed(group: str, name: str, details: Collection[str]) -> Text:
    text = catalogue()[group][name]
    for more in map(catalogue()["details"].get, details):
        if name in more["after"]:
            text = text | {"zh": text["zh"] + more["zh"], "en": f"{text['en']} {more['en']}"}
    return text


def _filled(text: Text, grade: int | None, risk_class: int | None) -> Text:
    values = {"grade": f"R{grade}", "risk_class": f"C{risk_class}"}
    return text | {language: text[language].format(**values) for language in ("zh", "en")}
