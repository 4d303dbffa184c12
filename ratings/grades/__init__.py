"""Grades in force: the rules, their history, and the sign-off that changes them."""
