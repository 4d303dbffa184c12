"""Records and methods in plain Chinese or English. Nothing here computes a grade."""
