"""Reading and measuring NAV, which is most of a run's work, in parts that workers can share."""

from datetime import date
from io import BytesIO
from typing import TYPE_CHECKING

from core import sharing
from ratings import engine

if TYPE_CHECKING:
    import numpy as np

PART = 2000  # share classes


def figures(
    method: str, as_of: date, day: date, codes: "np.ndarray", inception: "np.ndarray"
) -> "np.ndarray":
    """`engine.nav_figures` on `day`, for a run as of `as_of`. `method` is the method's text."""
    import numpy as np

    asked = {"method": method, "as_of": as_of.isoformat(), "day": day.isoformat()}
    launched = inception.astype(str)
    cuts = [slice(first, first + PART) for first in range(0, len(codes) or 1, PART)]
    parts = [
        asked | {"codes": codes[cut].tolist(), "inception": launched[cut].tolist()} for cut in cuts
    ]
    return np.hstack([np.load(BytesIO(table)) for table in sharing.share(measure, parts)])


@sharing.task
def measure(method: str, as_of: str, day: str, codes: list[str], inception: list[str]) -> bytes:
    import numpy as np

    from funds.store.reading import index_levels, nav_levels

    rules, until = engine.load_method(method), date.fromisoformat(as_of)
    wanted = engine.needs(rules, until)
    table = engine.nav_figures(
        rules,
        nav_levels(codes, wanted.nav_since, until),
        index_levels(wanted.index_codes),
        date.fromisoformat(day),
        np.array(codes, object),
        np.array(inception, "datetime64[D]"),
    )
    np.save(file := BytesIO(), table)
    return file.getvalue()
