"""Proving that the ledger is whole, and that the records agree with it."""

from audit.verification.faults import Fault, Remark, checks
from audit.verification.run import Checkpoint, Report, verify

__all__ = ["Checkpoint", "Fault", "Remark", "Report", "checks", "verify"]
