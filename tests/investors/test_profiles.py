from datetime import date

import pytest
from django.db import IntegrityError, transaction

from investors.models import Investor
from investors.services import profiles
from tests.investors.helpers import add_investor, load_investors
from tests.tampering import faults, faults_after


def test_the_database_refuses_to_delete_an_investor_or_change_their_ref(distributor):
    add_investor(distributor)
    for change in (lambda rows: rows.update(ref="B"), lambda rows: rows.delete()):
        with pytest.raises(IntegrityError), transaction.atomic():
            change(Investor.unscoped.all())


def test_verify_names_a_profile_that_was_altered_or_removed_with_sql(
    distributor, other_distributor
):
    edited = add_investor(distributor, "A001", birth_date=date(1950, 1, 1))
    profiles.edit_investor(edited, {"birth_date": date(1951, 1, 1)}, actor=distributor)
    load_investors(distributor, {"ref": "A001", "email": "a@example.com"})
    load_investors(distributor, {"ref": "A002", "birth_date": "1950-01-01", "qualified": 0})
    loaded = Investor.unscoped.get(ref="A002")
    assert faults() == []
    for change in (
        "birth_date = '1990-01-01'",
        "qualified = NOT qualified",
        "email = 'other@example.com'",
        "ref = 'B'",
        f"organisation_id = {other_distributor.user.organisation_id}",
    ):
        for one in (edited, loaded):
            found = faults_after(f"UPDATE investors_investor SET {change} WHERE id = {one.pk}")
            assert found == [f"{one}: its profile does not follow from its history"]
    undone = faults_after("UPDATE investors_investor SET birth_date = '1950-01-01'")
    assert undone == [f"{edited}: its profile does not follow from its history"]
    removed = faults_after("DELETE FROM investors_investor WHERE ref = 'A002'")
    assert removed == [f"{loaded}: removed"]


def test_verify_names_an_investor_who_was_slipped_in(distributor):
    one = Investor.unscoped.create(organisation=distributor.user.organisation, ref="A001")
    assert faults() == [f"{one}: no event in the ledger records it"]
