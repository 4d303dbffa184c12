"""One reader behind every kind of file. It has no access to the database.

    sources   unpack gzip and zip, and turn each sheet of a workbook into delimited text
    grids     decode that text and cut it into batches of cells
    layouts   find the header, and which column holds which field
    parsing   type the cells, a column at a time
    merging   sort by the kind's key, and count identical rows once

What can be read in two ways is refused, with the cause and the option that settles it.
"""

from funds.reading import cells
from funds.reading.fund_kinds import FUND_CODE, FUND_KINDS
from funds.reading.kinds import Field, Kind
from funds.reading.options import Options
from funds.reading.problems import FileRefusal, Problem
from funds.reading.reader import read
from funds.reading.table import NO_DATE, Reading, Table, Texts

__all__ = [
    "FUND_CODE",
    "FUND_KINDS",
    "NO_DATE",
    "Field",
    "FileRefusal",
    "Kind",
    "Options",
    "Problem",
    "Reading",
    "Table",
    "Texts",
    "cells",
    "read",
]
