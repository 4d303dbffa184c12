"""Bulk work takes effect in one short step, and is then written out in many."""

from core.registry import Hook

finish: Hook[[], None] = Hook()
"""Write out all that has taken effect. Whatever reads the whole calls it first."""
