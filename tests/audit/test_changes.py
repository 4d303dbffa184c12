from django.utils import translation

from audit import changes


def test_an_events_keys_are_shown_in_the_readers_language():
    after = {"as_of": "2026-06-30", "counts": {"rated": 2}, "novel": 1}
    with translation.override("zh-hans"):
        shown = [str(change) for change in changes.between(None, after, "ratings.run")]
    assert shown == ["评级日: 2026-06-30", "数量 · 已评级: 2", "novel: 1"]
