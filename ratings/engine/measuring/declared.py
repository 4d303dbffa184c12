"""The values of a method's own inputs on one date."""

import numpy as np

from funds.series import day_numbers, shift_months
from ratings.engine.inputs import STORED_DECIMALS, Column, by_pattern, objects
from ratings.engine.language.declared import Input
from ratings.engine.language.spans import rounded
from ratings.engine.measuring import frames
from ratings.engine.measuring.register import Register
from ratings.engine.snapshot import Snapshot


def declared_input(name: str, declared: Input, snapshot: Snapshot, register: Register) -> Column:
    """Each class's latest value, of its fund or its company. One that is too old, or that the
    declaration does not allow, leaves the input missing: an earlier one is no longer true."""
    frame = frames.frame_or_empty(snapshot.inputs)
    frame = frame[(frames.texts(frame, "input") == name) & (frames.texts(frame, declared.of) != "")]
    dated, stated = frames.dates(frame, "date"), frames.texts(frame, "value")
    companies = register.text("company").astype(str)
    if declared.of == "company":
        named, subjects = np.unique(companies, return_inverse=True)
        owners, count = frames.positions(frames.texts(frame, "company"), named), len(named)
    else:
        owners, count = register.fund_rows(frames.texts(frame, "fund")), len(register)
        subjects, companies = register.main, np.full(len(register), "")
    come = dated <= register.today
    latest = frames.last_of_each(np.where(come, owners, -1), count, dated)[subjects]
    coming = frames.last_of_each(np.where(come, -1, owners), count, -day_numbers(dated))[subjects]
    days = dated.astype(str).tolist()
    expired = np.zeros(len(frame), bool)
    if declared.valid_months:
        expired = shift_months(dated, declared.valid_months) < register.today

    def found(row: int, later: int, company: str) -> tuple[float, dict[str, object]]:
        whose = {"company": company} if company else {}
        if declared.of == "company" and not company:
            return np.nan, {"input": "no_company"}
        if row < 0:
            state = {"input": "later", "date": days[later]} if later >= 0 else {"input": "none"}
            return np.nan, {**state, **whose}
        said = {"date": days[row], **whose}
        if expired[row]:
            return np.nan, {"input": "expired", "months": declared.valid_months, **said}
        if (number := declared.number_of(stated[row])) is None:
            return np.nan, {"input": "unfit", "value": str(stated[row]), **said}
        return number, {"input": "stated", **said}

    results = by_pattern([latest, coming, companies], found)
    numbers = np.array([number for number, _ in results], float)
    basis = objects(basis for _, basis in results)
    if declared.type != "choice":
        return Column(rounded(numbers, STORED_DECIMALS) + 0.0, basis)
    places = np.nan_to_num(numbers, nan=-1).astype(int)
    return Column(frames.pick(objects(declared.choices), places, None), basis)
