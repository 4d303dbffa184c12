"""The pages that show, draft and activate methods."""
