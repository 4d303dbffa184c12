"""Both stages together: measure a snapshot, evaluate the inputs, or do the second again."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ratings.engine.evaluation import Evaluation
from ratings.engine.inputs import Column, Inputs, Record
from ratings.engine.language.schema import Method
from ratings.engine.language.vocabulary import EARLIER, EARLIER_LOW, IN_ROLE, IN_ROLE_LOW, PUBLISHED
from ratings.engine.measuring import frames
from ratings.engine.measuring.register import Register
from ratings.engine.measuring.table import needs, own_inputs
from ratings.engine.records import evaluate
from ratings.engine.snapshot import Snapshot


def rate(method: Method, snapshot: Snapshot, as_of: date) -> list[Record]:
    """A record for every share class that is rated on the date, in the order of their codes."""
    return evaluate(method, measure(method, snapshot, as_of))


def recompute(method: Method, records: Sequence[Record]) -> list[Record]:
    """Any of one run's records again, from nothing but the inputs stored in them."""
    return evaluate(method, Inputs.from_records(records)) if records else []


def measure(method: Method, snapshot: Snapshot, as_of: date) -> Inputs:
    """All that the grades rest on: own inputs, standing among peers, and the earlier grade."""
    earlier = needs(method, as_of).earlier
    register = Register(snapshot.classes, as_of)
    inputs = _inputs_of(method, snapshot, register, np.flatnonzero(register.rated))
    if earlier:
        falling = np.floor(Evaluation(method, inputs).computed.low) < inputs[PUBLISHED]
        grades = np.full((2, len(inputs)), np.nan)
        if falling.any():
            grades[:, falling] = _grades_on(earlier, method, snapshot, inputs.codes[falling])
        inputs = inputs.with_columns({EARLIER_LOW: Column(grades[0]), EARLIER: Column(grades[1])})
    return inputs


def _inputs_of(method: Method, snapshot: Snapshot, register: Register, rows: np.ndarray) -> Inputs:
    inputs = own_inputs(method, snapshot, register, rows)
    if method.compares:
        inputs = replace(inputs, peers=Evaluation(method, inputs).peers)
    return inputs.with_columns(_grades_in_role(method, snapshot, register, rows, inputs))


def _grades_in_role(
    method: Method, snapshot: Snapshot, register: Register, rows: np.ndarray, inputs: Inputs
) -> dict[str, Column]:
    """For each class that looks like a graded share, the grade that it would have as one."""
    roles = register.suggested_role
    if not len(alike := np.flatnonzero(roles[rows] != "")):
        return {}
    confirmed = np.where(roles == "", frames.texts(register.frame, "role"), roles)
    supposed = Register(register.frame.assign(role=confirmed), register.as_of)
    theirs = own_inputs(method, snapshot, supposed, rows[alike])
    grade = Evaluation(method, replace(theirs, peers=inputs.take(alike).peers)).computed
    ends, basis = np.full((2, len(rows)), np.nan), np.full(len(rows), None)
    ends[:, alike] = grade.low, grade.high
    basis[alike] = [{"role": role} for role in roles[rows[alike]]]
    return {IN_ROLE_LOW: Column(ends[0]), IN_ROLE: Column(ends[1], basis)}


def _grades_on(day: date, method: Method, snapshot: Snapshot, codes: np.ndarray) -> np.ndarray:
    """The low and high grades of these classes, from what was known on an earlier day."""
    classes = snapshot.classes if snapshot.earlier_classes is None else snapshot.earlier_classes
    register = Register(classes, day)
    wanted = method.compares or frames.positions(register.codes, codes) >= 0
    inputs = _inputs_of(method, snapshot, register, np.flatnonzero(register.rated & wanted))
    grade, rows = Evaluation(method, inputs).computed, frames.positions(codes, inputs.codes)
    return np.floor([frames.pick(end, rows) for end in (grade.low, grade.high)])
