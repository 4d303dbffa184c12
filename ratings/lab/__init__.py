"""The method lab: what-if, comparison, distance to the edge and back-tests."""
