"""What staff may type: nothing that a file could not say, so that every export loads again."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from funds.services.change import Fault, Faults


def checked(kind: str, subject: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Each value as the reader takes it from that column of that kind of file."""
    from funds.reading import FUND_KINDS
    from funds.reading.habits import Context, Habits
    from funds.reading.problems import BadCell

    typed, faults = {}, []
    for name, value in values.items():
        cell = FUND_KINDS[kind][name].cell
        text = value.isoformat() if isinstance(value, date) else str(value)
        try:
            stored = None if value is None else cell.read(text, Context(Habits(decimal="point")))
        except BadCell as error:
            faults.append(Fault(subject, name, error.typed))
        else:
            typed[name] = None if stored is None else cell.python(stored)
    if faults:
        raise Faults(faults, kind)
    return typed
