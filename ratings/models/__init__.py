from ratings.models.runs import MethodVersion as MethodVersion
from ratings.models.runs import RecordBlock as RecordBlock
from ratings.models.runs import Result as Result
from ratings.models.runs import Run as Run
