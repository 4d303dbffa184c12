"""What moved between two records of one share class."""

from dataclasses import dataclass, replace

from ratings.engine.inputs import Record
from ratings.engine.language.schema import Method
from ratings.engine.language.vocabulary import ADJUSTMENT
from ratings.engine.telling.reader import FactorLine, RecordReader
from ratings.engine.telling.results import rule_title


@dataclass(frozen=True)
class Move:
    name: str  # a factor's, or "rule"
    title: str
    before: str
    after: str
    effect: float  # on the score
    text: str


def what_moved(
    method: Method,
    before: Record,
    after: Record,
    language: str,
    before_method: Method | None = None,
) -> list[Move]:
    """Any change in the deciding rules, then the factors that moved the score, largest first."""
    old = RecordReader(before_method or method, before, language)
    new = RecordReader(method, after, language)
    say = new.say

    def move(name: str, title: str, was: str, now: str, effect: float = 0) -> Move:
        change = say(f"得分 {effect:+.4g}", f"score {effect:+.4g}") if effect else ""
        return Move(
            name, title, was, now, effect, say.aside(say.titled(title, f"{was} → {now}"), change)
        )

    def stated(line: FactorLine | None) -> str:
        if not line:
            return "–"
        weight = f" × {line.weight}" if line.weight and old.method is not method else ""
        points = say(f"{line.points} 分{weight}", f"{line.points} points{weight}")
        return say(f"{line.value}，{points}", f"{line.value}, {points}") if line.value else points

    moves = []
    was, now = ({line.name: line for line in reader.factor_lines()} for reader in (old, new))
    for name, line in {**was, **now}.items():
        effect = round(_contribution(new, name) - _contribution(old, name), 8)
        if effect:
            moves.append(
                move(name, line.title, stated(was.get(name)), stated(now.get(name)), effect)
            )
    moves.sort(key=lambda one: -abs(one.effect))

    title = say("定级依据", "Grounds")
    if set(before["rules"]) != set(after["rules"]):
        dropped, added = (
            say.clauses(
                rule_title(reader.method, name, language)
                for name in reader.record["rules"]
                if name not in other["rules"]
            )
            for reader, other in ((old, after), (new, before))
        )
        changed = move("rule", title, dropped, added)
        if not (dropped and added):
            verb = say("现适用", "Now applies") if added else say("不再适用", "No longer applies")
            changed = replace(changed, text=say.titled(verb, added or dropped))
        moves.insert(0, changed)
    elif not moves and before["grade"] != after["grade"]:
        steps = old.rule_steps(), new.rule_steps()
        gone, come = (
            [one for one in mine if one not in other] for mine, other in (steps, steps[::-1])
        )
        moves.append(
            move(
                "rule",
                title,
                say.clauses(gone) or before["grade"],
                say.clauses(come) or after["grade"],
            )
        )
    return moves


def _contribution(reader: RecordReader, name: str) -> float:
    if name == ADJUSTMENT:
        return reader.record["inputs"].get(ADJUSTMENT, 0)
    return reader.contribution(name)[1]
