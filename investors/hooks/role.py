"""The lower packages learn from here whether the firm sells others' funds."""

from funds import events
from investors import firm


@events.is_distributor.register
def is_distributor() -> bool:
    return firm.policy().firm_role == "distributor"
