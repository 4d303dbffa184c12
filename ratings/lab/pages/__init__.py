"""The pages of the method lab."""
