"""The pages about loaded data."""
