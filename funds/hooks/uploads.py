from funds.uploads import actions  # noqa: F401 (declares the kinds of ledger event)
