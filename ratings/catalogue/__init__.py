"""The methods a firm has: their versions, drafts and activation."""
