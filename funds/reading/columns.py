"""One field's cells, typed a batch at a time and gathered into one array."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from funds.reading.cells import Number, Text
from funds.reading.habits import Context
from funds.reading.kinds import Field
from funds.reading.numbers import PROVES_POINT, UNITS
from funds.reading.problems import BadCell
from funds.reading.spelling import BLANK_TEXTS
from funds.reading.table import BLANKS, blank_mask

MANY_WORDS = 500
_REMEMBERED = 100_000
_LETTER = r"0-9A-Za-z\x{4e00}-\x{9fff}"
_PLAIN_WORD = rf"^[{_LETTER}]([{_LETTER}_@.·（）() -]*[{_LETTER}）)])?$"


class Parsed:
    """A batch of one field. `values` is None when every cell is blank."""

    def __init__(self, values: np.ndarray | None) -> None:
        self.values = values
        self.bad: np.ndarray | None = None
        self.causes: dict[str, str] = {}  # by the cell's text


class ColumnParser:
    """Each distinct text is read once, by the field's cell type; a column has few of them."""

    def __init__(self, field: Field, context: Context) -> None:
        self.cell, self.context = field.cell, context
        self.blank = BLANKS[self.cell.storage]
        self.words: dict[str, int] = {}
        self._known: dict[str, Any] = {}
        self._lookup: tuple[pa.Array, np.ndarray] | None = None  # the same, for whole batches

    def parse(self, cells: pa.Array) -> Parsed:
        if cells.null_count == len(cells):
            return Parsed(None)
        if (numbers := self._plain_numbers(cells)) is not None:
            return Parsed(numbers)
        if (seen := self._seen_before(cells)) is not None:
            return Parsed(seen)
        self._lookup = None
        encoded = cells if pa.types.is_dictionary(cells.type) else cells.dictionary_encode()
        texts = encoded.dictionary.to_pylist()
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        parsed, known = Parsed(None), self._known
        values: list[Any]
        if self._are_plain_words(encoded.dictionary):
            values = [self.words.setdefault(text, len(self.words)) for text in texts]
        else:
            values = [known[text] if text in known else self._read(text, parsed) for text in texts]
        places = encoded.indices.fill_null(len(texts)).to_numpy()
        if any(value is not self.blank for value in values):
            parsed.values = np.array([*values, self.blank], np.asarray(self.blank).dtype)[places]
        if parsed.causes:
            parsed.bad = np.array([*(text in parsed.causes for text in texts), False])[places]
        return parsed

    def _are_plain_words(self, texts: pa.Array) -> bool:
        """A short cut for a batch of many refs or names, each of which is kept as it stands."""
        return (
            type(self.cell) is Text
            and len(texts) >= MANY_WORDS
            and not texts.null_count
            and pc.all(pc.match_substring_regex(texts, _PLAIN_WORD)).as_py()
            and pc.max(pc.utf8_length(texts)).as_py() <= self.cell.max_length
            and not pc.any(pc.is_in(texts, pa.array(BLANK_TEXTS))).as_py()
        )

    def _seen_before(self, cells: pa.Array) -> np.ndarray | None:
        """A short cut for a batch with no new text, as most are in a column of codes or dates."""
        if cells.null_count or pa.types.is_dictionary(cells.type):
            return None
        if len(self._known) > len(cells) or cells[-1].as_py() not in self._known:
            return None
        if self._lookup is None:
            values = np.array(list(self._known.values()), np.asarray(self.blank).dtype)
            self._lookup = pa.array(list(self._known), pa.string()), values
        texts, values = self._lookup
        places = pc.index_in(cells, texts)
        return None if places.null_count else values[places.to_numpy()]

    def _read(self, text: str, parsed: Parsed) -> Any:
        try:
            value = self.cell.read(text, self.context)
        except BadCell as bad:
            parsed.causes[text] = str(bad)
            return self.blank
        self._known[text] = self.blank if value is None else self.held(value)
        return self._known[text]

    def held(self, value: Any) -> Any:
        """A value that its cell type has read, as the column's array holds it."""
        if self.cell.storage == "text":
            return self.words.setdefault(value, len(self.words))
        return value

    def fill(self, parsed: Parsed, value: Any, length: int) -> None:
        """Put a value that its cell type has read in place of the blanks."""
        same = np.full(length, self.held(value), np.asarray(self.blank).dtype)
        if parsed.values is not None:
            same = np.where(blank_mask(parsed.values, self.cell.storage), same, parsed.values)
        parsed.values = same

    def _plain_numbers(self, cells: pa.Array) -> np.ndarray | None:
        """A short cut to the same values, for a batch of bare numbers that are all in range."""
        habits = self.context.habits
        if not isinstance(self.cell, Number) or habits.decimal == "comma":
            return None
        _sign, digits, exponent = UNITS[self.context.unit or "fraction"].as_tuple()
        if digits != (1,):
            return None
        scaled = pc.binary_join_element_wise(cells, f"e{exponent}", "") if exponent else cells
        try:
            values = scaled.cast(pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            return None
        if np.count_nonzero(self.cell.allows(values)) != len(cells) - cells.null_count:
            return None
        if (
            "point" not in habits.proved
            and pc.any(pc.match_substring_regex(cells, PROVES_POINT)).as_py()
        ):
            habits.proved.add("point")
        return values


class Growing:
    """An array that grows in place, so that a large column is never held twice."""

    def __init__(self, blank: Any) -> None:
        self.blank = blank
        self.array = np.empty(0, np.asarray(blank).dtype)

    def write(self, start: int, values: np.ndarray) -> None:
        self.pad(start)
        self.array.resize(start + len(values), refcheck=False)
        self.array[start:] = values

    def pad(self, length: int) -> np.ndarray:
        filled = len(self.array)
        self.array.resize(length, refcheck=False)
        self.array[filled:] = self.blank
        return self.array
