"""An invented firm with a year of history, for trying the product. Nothing in it is real."""
