"""Columns of a caller's frames, whatever their dtype and whether or not they are there."""

import numpy as np
import pandas as pd

from funds.series import as_dates
from ratings.engine.language.vocabulary import GRADE_LABELS

_GRADES = {key: float(name[1]) for name in GRADE_LABELS for key in (name, int(name[1]))}


def frame_or_empty(frame: pd.DataFrame | None) -> pd.DataFrame:
    return pd.DataFrame() if frame is None else frame


def texts(frame: pd.DataFrame, name: str) -> np.ndarray:
    """Python strings, with "" for a blank."""
    if name not in frame:
        return np.full(len(frame), "", object)
    cells = frame[name].to_numpy(object, copy=True)
    cells[pd.isna(cells)] = ""
    return cells


def numbers(frame: pd.DataFrame, name: str) -> np.ndarray:
    if name not in frame:
        return np.full(len(frame), np.nan)
    return frame[name].to_numpy(float, copy=True, na_value=np.nan)


def dates(frame: pd.DataFrame, name: str) -> np.ndarray:
    if name not in frame or frame[name].isna().all():
        return np.full(len(frame), "NaT", "datetime64[D]")
    return as_dates(pd.to_datetime(frame[name]).to_numpy())


def grade_numbers(frame: pd.DataFrame) -> np.ndarray:
    return np.array([_GRADES.get(cell, np.nan) for cell in texts(frame, "grade")], float)


def positions(keys: np.ndarray, among: object) -> np.ndarray:
    """Where each key is in `among`, whose entries differ; -1 if it is not."""
    return pd.Index(among, dtype=object).get_indexer(pd.Index(keys, dtype=object))  # type: ignore[call-overload]


def pick(values: np.ndarray, rows: np.ndarray, default: object = np.nan) -> np.ndarray:
    """`values[rows]`, with `default` where a row is -1."""
    return np.append(values, np.array([default], values.dtype))[rows]


def last_of_each(owners: np.ndarray, count: int, *keys: np.ndarray) -> np.ndarray:
    """For each of `count` owners, the row that sorts last by `keys`; -1 for one with no rows."""
    order = np.lexsort((*keys[::-1], owners))
    order = order[owners[order] >= 0]
    order = order[np.diff(owners[order], append=-1) != 0]
    rows = np.full(count, -1)
    rows[owners[order]] = order
    return rows
