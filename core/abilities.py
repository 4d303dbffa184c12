"""What a user can be allowed to do. `accounts.roles` says which role may do which."""

from enum import StrEnum


class Ability(StrEnum):
    SIGN_IN = "sign_in"  # every active user: the home page and their own account
    READ_GRADES = "read_grades"  # grades in force, with their public explanation
    READ_FUNDS = "read_funds"  # master data, methods, runs and proposals
    EDIT_FUNDS = "edit_funds"
    LOAD_DATA = "load_data"
    UPLOAD_FILES = "upload_files"  # the upload page; each kind of file needs its own ability too
    RUN_METHODS = "run_methods"
    DRAFT_METHODS = "draft_methods"
    PROPOSE = "propose"
    APPROVE = "approve"
    READ_INVESTORS = "read_investors"  # those of the user's own organisation
    READ_ALL_INVESTORS = "read_all_investors"
    MANAGE_INVESTORS = "manage_investors"
    READ_LEDGER = "read_ledger"
    READ_USERS = "read_users"
    MANAGE_USERS = "manage_users"
