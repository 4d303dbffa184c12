"""NAV and index closes as arrays: how they are packed, read and written."""
