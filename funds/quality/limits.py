"""Where odd begins."""

GAP_DAYS = 10  # trading days from one NAV to the next; weekly NAV stays under it
STALE_DAYS = 20  # trading days since the last NAV
FLAT_POINTS = 20  # NAVs in a row that repeat the one before
JUMP = 0.25
GROWTH_DAYS = 5  # days in a quarter; a fund that pays monthly has three
BRIDGED = 0.002  # between a day's growth and NAV's change over the missing days before it
SMALLEST_SPLIT = 0.04  # a lesser one cannot be told from an ordinary day's move
CONFLICT = 0.002  # between the returns that two columns of a row give
ROUNDING = 0.001  # of a NAV published to three decimals
OF_A_QUARTER = 3  # doubts of one kind about single rows; a wrong column would have one a day
