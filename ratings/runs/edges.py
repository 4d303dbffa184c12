"""How near one result is to the edges that would change its grade."""

from typing import Any

from ratings.engine import Edge, edge_words, grade_edges
from ratings.models.runs import Result, language


def distances(result: Result) -> list[tuple[Edge, Any]]:
    """Nearest first, each with its words."""
    method = result.run.version.method
    edges = grade_edges(method, result.record) if result.grade else []
    return [(edge, edge_words(method, edge, language())) for edge in edges]
