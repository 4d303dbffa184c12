"""A stored result in words, and the gauges that picture it."""

from collections.abc import Iterable
from dataclasses import replace
from math import isfinite
from typing import Any

from django.utils.translation import gettext as _

from core.grades import Grade
from ratings.engine import Explanation, FactorLine, Method, explain, missing_title, reason
from ratings.engine.language.vocabulary import GRADE_LABELS
from ratings.engine.telling.explanation import RecordReader
from ratings.models.runs import Record, Result, language

RULER_WIDTH = 100


def explanation(result: Result) -> Explanation:
    version = result.run.version
    return replace(explain(version.method, result.record, language()), method=version.title)


def illustrated(result: Result) -> dict[str, Any]:
    """The explanation's fields with gauges added, for `ratings/explanation.html`."""
    method, record, words = result.run.version.method, result.record, explanation(result)
    reader = RecordReader(method, record, language())
    shares = {
        line.name: reader.contribution(line.name)
        for line in words.factors
        if line.name in method.factors
    }
    longest = max([high for _low, high in shares.values()], default=0)
    factors = [
        {
            **vars(line),
            "value": _value(reader, line),
            "bands": _bands(reader, line),
            "bar": _bar(shares.get(line.name), longest),
        }
        for line in words.factors
    ]
    usual = GRADE_LABELS[words.grade].say(language()) if words.grade else ""
    return {
        **vars(words),
        "reason": _deciding_rules(result),
        "label": "" if words.label == usual else words.label,
        "factors": factors,
        "ruler": _ruler(method, record),
    }


def grounds(result: Result) -> str:
    """One line for a list. Unlike the engine's `reason`, it has no names of columns for scripts."""
    if result.status != Result.Status.PROVISIONAL:
        return _deciding_rules(result)
    method = result.run.version.method
    titles = [missing_title(method, name, language()) for name in result.record["missing"]]
    return _("%(rules)s; missing: %(inputs)s") % {
        "rules": _deciding_rules(result),
        "inputs": " · ".join(titles),
    }


def _deciding_rules(result: Result) -> str:
    return reason(result.run.version.method, {**result.record, "missing": []}, language())


def _value(reader: RecordReader, line: FactorLine) -> str:
    """A missing value is shown only if it stands for a range with two ends, as a position does."""
    if not line.missing:
        return line.value
    cell = reader.cell(line.name)
    bounded = line.band and isinstance(cell, list) and None not in cell
    return line.value if bounded and line.value != reader.say.amount(None, "number") else ""


def _bands(reader: RecordReader, line: FactorLine) -> list[dict[str, Any]]:
    """All of a factor's bands, with those that the value lies in, or may, marked."""
    factor = reader.method.factors.get(line.name)
    if not (factor and factor.bands):
        return []
    hit = reader.bands_hit(line.name, reader.cell(line.name))
    return [
        {
            "range": reader.say.literal(band.interval.text),
            "points": reader.say.formula(band.result),
            "hit": band in hit,
        }
        for band in factor.bands.rows
    ]


def _bar(share: list[float] | None, longest: float) -> dict[str, str] | None:
    if not share or longest <= 0:
        return None
    low, high = (_along(end, 0, longest) for end in share)
    return {"sure": f"{low:.2f}%", "possible": f"{high:.2f}%"}


def _ruler(method: Method, record: Record) -> dict[str, Any] | None:
    """The score, or its range, along the bands that map it to a grade."""
    if not method.grades or record["score"] is None:
        return None
    scores = [
        record["score"] if record["score_low"] is None else record["score_low"],
        record["score"],
    ]
    bands = _whole_grades(method)
    edges = [end for _grade, *ends in bands for end in ends if isfinite(end)]
    if len(set(edges)) < 2:
        return None
    margin = (max(edges) - min(edges)) / max(len(bands) - 1, 1)
    start = min(*scores, min(edges) - (0 if isfinite(bands[0][1]) else margin))
    stop = max(*scores, max(edges) + (0 if isfinite(bands[-1][2]) else margin))

    def spread(ends: Iterable[float]) -> dict[str, str]:
        left, right = (_along(end, start, stop) for end in ends)
        places = {"x": left, "width": right - left, "middle": (left + right) / 2, "end": right}
        return {name: f"{place:.2f}%" for name, place in places.items()}

    return {
        "bands": [{"grade": Grade(grade), **spread(ends)} for grade, *ends in bands],
        "edges": [
            {"text": f"{edge:g}", "x": spread([edge, edge])["x"]} for edge in sorted(set(edges))
        ],
        "score": spread(scores),
    }


def _whole_grades(method: Method) -> list[tuple[int, float, float]]:
    """Each grade with the scores that it runs from and to; its sub-grades' bands count as one."""
    assert method.grades
    bands: list[tuple[int, float, float]] = []
    for band in method.grades.rows:
        if not isfinite(band.result.constant):
            continue
        grade, low = int(band.result.constant), band.interval.low
        if bands and bands[-1][0] == grade:
            low = bands.pop()[1]
        bands.append((grade, low, band.interval.high))
    return bands


def _along(value: float, start: float, stop: float) -> float:
    return min(max((value - start) / (stop - start), 0), 1) * RULER_WIDTH
