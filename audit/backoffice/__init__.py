"""The Django admin, made to ask for reasons and to write through services and the ledger."""
