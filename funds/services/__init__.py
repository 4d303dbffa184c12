"""The only code that writes master data. Loads, pages and the back office all come through it."""
