from investors.models.aftercare import FollowUp, Holding, Notice
from investors.models.filing import Filing, FilingPart
from investors.models.matches import Conclusion, Confirmation, LaterAnswer, Match
from investors.models.people import Assessment, Conversion, HistoryEntry, Investor, Questionnaire

__all__ = [
    "Assessment",
    "Conclusion",
    "Confirmation",
    "Conversion",
    "Filing",
    "FilingPart",
    "FollowUp",
    "HistoryEntry",
    "Holding",
    "Investor",
    "LaterAnswer",
    "Match",
    "Notice",
    "Questionnaire",
]
