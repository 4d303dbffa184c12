"""Invented investors of one distributor, and their holdings, as files that `load` takes."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path

from benchmarks.harness import today

ORGANISATION = "示例销售"


def write(path: Path, header: str, lines: Iterable[str]) -> Path:
    with path.open("w", encoding="utf-8") as file:
        print(header, file=file)
        file.writelines(f"{line}\n" for line in lines)
    return path


def write_people(folder: Path, size: int, codes: Sequence[str]) -> dict[str, Path]:
    """By kind, in the order of loading. A fifth are of each class, and each has one holding."""
    day = today()
    investors = (
        f"A{n:07},示例{n},person,{1940 + n % 60}-05-01,C{n % 5 + 1},{day - timedelta(n % 360)}"
        for n in range(size)
    )
    holdings = (f"A{n:07},{codes[n // 5 % len(codes)]},1000" for n in range(size))
    header = "ref,name,kind,birth_date,risk_class,assessed_on"
    return {
        "investors": write(folder / "investors.csv", header, investors),
        "holdings": write(folder / "holdings.csv", "investor,code,units", holdings),
    }


def write_next_day(folder: Path, size: int, codes: Sequence[str], *, dated: bool) -> Path:
    """Every holding again, one in a hundred with other units."""
    title, day, units = (",date", f",{today()}", 700) if dated else ("", "", 500)
    lines = (
        f"A{n:07},{codes[n // 5 % len(codes)]},{1000 if n % 100 else units}{day}"
        for n in range(size)
    )
    return write(folder / "next-day.csv", f"investor,code,units{title}", lines)
