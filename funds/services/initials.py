"""Pinyin initials, by which staff search for a fund: 富国天源 is FGTY."""

import re
from functools import lru_cache

from funds.models.master import NAME_LENGTH

# In funds' names 长 is cháng (长盛, 长信), unless it means growth.
_LONG = re.compile("(?<![成增生])长")


@lru_cache(maxsize=100_000)
def initials(name: str) -> str:
    from pypinyin import Style, lazy_pinyin

    letters = "".join(lazy_pinyin(_LONG.sub("常", name), Style.FIRST_LETTER))
    return "".join(filter(str.isalnum, letters)).upper()[:NAME_LENGTH]
