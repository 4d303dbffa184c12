"""All that is wrong with a load, so that its user need not find the faults in rounds.

A loader stops at the first check that fails. So the load is rehearsed without the rows that were
objected to, until nothing more is found.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from core.errors import Refusal
from funds.loading.base import Options
from funds.reading import FileRefusal, Problem, Table, limits
from funds.reading.problems import Findings, news

MOST_REHEARSALS = 6

Tables = Mapping[str, list[Table]]  # by kind


def with_the_rest(
    refusal: FileRefusal,
    tables: Tables,
    options: Options,
    rehearse: Callable[[Tables, Options], None],
    *,
    from_loader: bool,
) -> FileRefusal:
    """The refusal, and what the loaders would say once its faults were mended."""
    findings = Findings(list(refusal.problems), refusal.more)
    gone = {key for found in tables.values() for table in found for key in table.refused_keys}
    latest = refusal.problems if from_loader else []
    for _turn in range(MOST_REHEARSALS):
        if findings.more or len(findings.problems) >= limits.PROBLEMS:
            break
        tables = {
            kind: [_without(table, latest, gone) for table in found]
            for kind, found in tables.items()
        }
        try:
            rehearse(tables, replace(options, dry_run=True))
        except FileRefusal as further:
            known, latest = set(findings.problems), further.problems
            fresh = [one for one in latest if one not in known and one.value not in gone]
            findings.add(news(fresh, known), further.more)
        except Refusal:
            break  # not about a row, and perhaps only the result of leaving some out
        else:
            break
    whole = findings.refusal()
    whole.reading = refusal.reading
    return whole


def _without(table: Table, problems: list[Problem], gone: set[str]) -> Table:
    """Without the rows objected to. An unknown code is named once, and takes all its rows along.

    The codes of funds and the refs of investors that are thereby lost are added to `gone`, since
    it is no further fault that other rows refer to them.
    """
    own = [one for one in problems if one.file == table.name and one.row]
    if not own:
        return table
    key = table.kind.key[0]
    bad = np.isin(table.rows, [one.row or 0 for one in own])
    if key in table.words:
        named = {one.value for one in own}
        places = [at for at, word in enumerate(table.words[key]) if word in named]
        bad |= np.isin(table.texts(key).index, places)
    rest = table.take(~bad)
    if len(table.kind.key) == 1:
        gone.update(set(table.words.get(key, ())) - set(rest.words.get(key, ())))
    return rest
