"""Method files in, grades and explanations out. No Django and no I/O.

Names are imported on first use, so that reading a method does not load pandas.
"""

# ruff: noqa: F401
from importlib import import_module
from typing import TYPE_CHECKING, Any

VERSION = 2
"""Raise it in any release whose engine could give another record from the same data or the same
stored inputs. A run keeps it, so that such a correction is not taken for tampering."""

_EXPORTS = {
    "backtesting": ["Backtest", "DateResult", "backtest", "backtest_date"],
    "edges": ["Edge", "edge_words", "grade_edges", "nearest_upgrades"],
    "inputs": ["Inputs", "Record"],
    "language.loading": ["load_method"],
    "language.schema": ["Method"],
    "language.text": ["MethodError", "Problem", "Text"],
    "measuring.table": ["nav_figures", "needs"],
    "rating": ["measure", "rate", "recompute"],
    "records": ["evaluate"],
    "regulation": ["cap_inversions", "check_rules"],
    "snapshot": ["Needs", "Snapshot"],
    "telling.description": ["Section", "Table", "describe"],
    "telling.explanation": ["Explanation", "explain"],
    "telling.reader": ["FactorLine"],
    "telling.moves": ["Move", "what_moved"],
    "telling.results": ["label", "missing_title", "override_notes", "reason", "summary"],
}

if TYPE_CHECKING:
    from ratings.engine.backtesting import Backtest, DateResult, backtest, backtest_date
    from ratings.engine.edges import Edge, edge_words, grade_edges, nearest_upgrades
    from ratings.engine.inputs import Inputs, Record
    from ratings.engine.language.loading import load_method
    from ratings.engine.language.schema import Method
    from ratings.engine.language.text import MethodError, Problem, Text
    from ratings.engine.measuring.table import nav_figures, needs
    from ratings.engine.rating import measure, rate, recompute
    from ratings.engine.records import evaluate
    from ratings.engine.regulation import cap_inversions, check_rules
    from ratings.engine.snapshot import Needs, Snapshot
    from ratings.engine.telling.description import Section, Table, describe
    from ratings.engine.telling.explanation import Explanation, explain
    from ratings.engine.telling.moves import Move, what_moved
    from ratings.engine.telling.reader import FactorLine
    from ratings.engine.telling.results import label, missing_title, override_notes, reason, summary
else:

    def __getattr__(name: str) -> Any:
        for module, names in _EXPORTS.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
