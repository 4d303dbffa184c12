"""The pages of grades in force."""
