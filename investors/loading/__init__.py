"""The investors and holdings files."""
