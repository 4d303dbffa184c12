"""A page of a publication's events is a megabyte of JSON, which is sent on as it is stored."""

from typing import Any

from rest_framework.renderers import JSONRenderer

STORED = ("before", "after")


class StoredEventsRenderer(JSONRenderer):
    """For a page of `StoredEventSerializer`'s rows, or a refusal."""

    def render(
        self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None
    ) -> bytes:
        if "results" not in data:
            return super().render(data, accepted_media_type, renderer_context)
        rows = b",".join(
            self._joined(row, {name: (row[name] or "null").encode() for name in STORED})
            for row in data["results"]
        )
        return self._joined(data, {"results": b"[%b]" % rows})

    def _joined(self, members: dict[str, Any], ready: dict[str, bytes]) -> bytes:
        others = super().render({name: members[name] for name in members if name not in ready})
        added = (b',"%b":%b' % (name.encode(), text) for name, text in ready.items())
        return b"".join([others[:-1], *added, b"}"])
