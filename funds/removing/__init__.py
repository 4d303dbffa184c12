"""Taking out of use dated rows that should never have been loaded."""
