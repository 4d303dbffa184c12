"""Whether all that a release showed is still there. Additions are free."""

from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.txt"))
KEYS = ("id", "code", "ref")


def losses(then, now, path=""):
    """Each place where `now` lacks or has changed a part of `then`, with both values."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key in now:
                yield from losses(value, now[key], f"{path}/{key}")
            else:
                yield f"{path}/{key}", value, "(gone)"
    elif isinstance(then, list) and isinstance(now, list):
        if key := _key_of(then):
            yield from losses(_by(key, then), _by(key, now), path)
        else:
            yield from losses(dict(enumerate(then)), dict(enumerate(now)), path)
    elif then != now:
        yield path, then, now


def _key_of(rows):
    """Records are told apart by a key where they have one, so that new ones may come between."""
    if rows and all(isinstance(row, dict) for row in rows):
        return next((key for key in KEYS if len(_by(key, rows)) == len(rows)), None)
    return None


def _by(key, rows):
    return {str(row[key]): row for row in rows if key in row}
