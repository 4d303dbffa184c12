from ratings.models.lab import Backtest as Backtest
from ratings.models.lab import Watchlist as Watchlist
from ratings.models.lab import WhatIf as WhatIf
from ratings.models.runs import MethodVersion as MethodVersion
from ratings.models.runs import RecordBlock as RecordBlock
from ratings.models.runs import Result as Result
from ratings.models.runs import Run as Run
