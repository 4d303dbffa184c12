"""The largest files that are read. Each limit is above a file of the whole market."""

MB = 2**20

FILE_BYTES = 4096 * MB
UNPACKED_BYTES = 8192 * MB
SERIES_ROWS = 100_000_000  # NAV and index closes
ROWS = 10_000_000  # every other kind
COLUMNS = 50_000
LINE_BYTES = 4 * MB
FACTORS = 20_000  # characters of one grade's factors, well within a spreadsheet's cell
PARTS = 200  # files in an archive, sheets in a workbook

# Real tables shrink about tenfold. One that unpacks to far more is refused before it is read out.
PACKING_RATIO = 200
PACKING_RATIO_FROM = 8 * MB

WORKBOOK_BYTES = 1024 * MB  # unpacked
WORKBOOK_CELLS = 20_000_000  # in one sheet, blank ones included
WORKBOOK_MEMORY = 1536 * MB
WORKBOOK_SECONDS = 600

PROBLEMS = 200
