"""The choices that the rules of matching leave to each firm."""
