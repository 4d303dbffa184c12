"""What must hold across a method: names exist, nothing is circular, and weights add up."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import islice

from ratings.engine.language.conditions import Condition, unknown_name
from ratings.engine.language.declared import FILE_COLUMNS
from ratings.engine.language.formulas import Formula, literal
from ratings.engine.language.schema import Method
from ratings.engine.language.shapes import infer_shapes
from ratings.engine.language.text import Fault, Path
from ratings.engine.language.vocabulary import FACTS, FIGURES, RESERVED, SCORE, SCORE_GRADE

MAX_PROBLEMS = 20

# What a record lists among its rules when the engine itself has decided.
ENGINE_RULES = frozenset({"unknown_category", "unknown_inception", "held"})


def faults(method: Method) -> list[Fault]:
    """Types and gaps are looked at only once every name is sound."""
    checks = _clashes, _unknown_names, _weights, _sub_grades, _steps
    found = [fault for check in checks for fault in islice(check(method), MAX_PROBLEMS)]
    return found or [*_cycle(method)] or infer_shapes(method)


def _clashes(method: Method) -> Iterator[Fault]:
    spaces = (
        (("inputs",), {*FIGURES, *FILE_COLUMNS}),
        (("inputs", "groups", "values", "factors"), {*FACTS, *RESERVED}),
        (("rules", "floors"), set(ENGINE_RULES)),
    )
    for sections, taken in spaces:
        for section in sections:
            for name in getattr(method, section):
                if name in taken:
                    yield Fault(
                        f"名称“{name}”已被使用，请另取一个",
                        f"the name '{name}' is taken: choose another",
                        (section, name),
                    )
                taken.add(name)


def _unknown_names(method: Method) -> Iterator[Fault]:
    known = {*FACTS, *method.inputs, *method.groups, *method.named}
    known |= {SCORE} if method.factors else set()
    known |= {SCORE_GRADE} if method.grades else set()
    for _, path, expression in method.expressions():
        if isinstance(expression, Condition):
            mentions = [(test.name, (*path, *test.at)) for test in expression.tests()]
        else:
            mentions = [(name, path) for name in expression.names]
        for name, at in mentions:
            if name in known:
                continue
            if name == SCORE:
                yield Fault("没有 factors，因而没有得分", "there is no score without 'factors'", at)
            elif name == SCORE_GRADE:
                yield Fault(
                    "缺少 grades：得分与等级的对照表", "'grades' must map the score to grades", at
                )
            else:
                yield unknown_name(name, known, at)
    for path, readings in method.reading_uses():
        for name in readings:
            if name not in method.readings:
                yield unknown_name(name, method.readings, (*path, "readings"))


def _weights(method: Method) -> Iterator[Fault]:
    if not method.weighted:
        return
    for name, factor in method.factors.items():
        at = ("factors", name, "weight")
        if factor.weight is None:
            yield Fault(
                "其他因素有权重，此因素也须有", "other factors have a weight, so this needs one", at
            )
            return
        for weight_set in factor.weight.keys() - {"", *method.weight_sets}:
            yield unknown_name(weight_set, method.weight_sets, (*at, weight_set))
            return
    for name in method.weight_sets:
        total = sum(factor.weight_in(name) for factor in method.factors.values())
        if round(total, 8) != 1:
            share, which = f"{total * 100:.8g}%", f" ({name})" if name else ""
            yield Fault(
                f"权重{which}合计为 {share}，应为 100%",
                f"the weights{which} add up to {share}, not 100%",
                ("factors",),
            )


def _sub_grades(method: Method) -> Iterator[Fault]:
    formulas: list[tuple[Path, Formula]] = [
        (path, one) for _, path, one in method.expressions() if isinstance(one, Formula)
    ]
    tables = {(*method.path(name), "grades"): value.grades for name, value in method.named.items()}
    for at, bands in {**tables, ("grades",): method.grades}.items():
        formulas += [((*at, band.key), band.result) for band in (bands.rows if bands else ())]
    for path, formula in formulas:
        for node in formula.walk():
            step = round(literal(node.text) % 1 * 10) if node.kind == "grade" else 0
            if step > (method.sub_grades or 0):
                yield Fault(
                    f"{node.text} 需要 sub_grades 至少为 {max(step, 2)}",
                    f"{node.text} needs 'sub_grades' of at least {max(step, 2)}",
                    path,
                )


def _steps(method: Method) -> Iterator[Fault]:
    if not method.sub_grading:
        return
    if not (steps := method.sub_grades):
        yield Fault("sub_grading 需要 sub_grades", "this needs 'sub_grades'", ("sub_grading",))
        return
    for grade, edges in method.sub_grading.edges.items():
        if len(edges) != steps - 1:
            yield Fault(
                f"{steps} 档需要 {steps - 1} 个界限，现有 {len(edges)} 个",
                f"{steps} steps take {steps - 1} edges, not {len(edges)}",
                ("sub_grading", "edges", grade),
            )


def _cycle(method: Method) -> Iterator[Fault]:
    try:
        TopologicalSorter(method.uses).prepare()
    except CycleError as error:
        names = error.args[1][::-1]
        own = next(name for name in names if name in method.named or name in method.groups)
        circle = " → ".join(names)
        yield Fault(f"定义循环：{circle}", f"a cycle of definitions: {circle}", method.path(own))
