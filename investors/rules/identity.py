"""What a resident's identity number says. Any other kind of document says nothing."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date

from stdnum.cn import ric
from stdnum.exceptions import ValidationError

EARLIEST = date(1900, 1, 1)
_REGION = r"(?:1[1-5]|2[1-3]|3[1-7]|4[1-6]|5[0-4]|6[1-5]|71|8[1-3]|9\d)\d{4}"
_RESIDENT = re.compile(rf"{_REGION}(?:\d{{9}}|\d{{11}}[\dX])", re.ASCII)


@dataclass(frozen=True)
class Reading:
    birth_date: date | None = None
    wrong_check_digit: bool = False
    impossible_date: bool = False


def read(id_number: str, day: date) -> Reading:
    """The date counts even under a wrong check digit, since the slip may lie elsewhere."""
    number = re.sub(
        r"[\W_]", "", unicodedata.normalize("NFKC", id_number).replace("×", "X")
    ).upper()
    if not _RESIDENT.fullmatch(number):
        return Reading()
    if len(number) == 15:  # the first generation, which has no century and no check digit
        number, wrong = f"{number[:6]}19{number[6:]}", False
    else:
        # Not `ric.validate`, which also refuses any county that its own list lacks.
        wrong = number[-1] != ric.calc_check_digit(number)
    try:
        born = ric.get_birth_date(number)
    except ValidationError:
        return Reading(None, wrong, impossible_date=True)
    return Reading(born, wrong) if EARLIEST <= born <= day else Reading(None, wrong, True)
