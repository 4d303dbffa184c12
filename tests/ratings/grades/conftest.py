from datetime import date, datetime, timedelta

import pytest
import time_machine
from django.utils import timezone

from core import clock
from funds.services.terms import edit_terms
from ratings.catalogue import versions
from ratings.grades import reading
from tests.markets import add_fund, operator
from tests.ratings.grades.helpers import publish
from tests.ratings.runs.helpers import run_method

START = datetime(2026, 3, 2, 10, tzinfo=clock.BUSINESS_ZONE)
METHOD = """
id: by-terms
title: {zh: 示例方法, en: Example method}
schedule: {every: year}
factors:
  scope:
    title: {zh: 投资范围, en: Scope}
    kind: qualitative
    weight: 100%
    formula: scope_complexity
grades: {"(-∞, 1]": R1, "(1, 2]": R2, "(2, 3]": R3, "(3, 4]": R4, "(4, ∞)": R5}
"""


class Firm:
    """One fund, a method that grades by its `scope_complexity`, and a clock that tests move."""

    def __init__(self, traveller):
        self.traveller = traveller
        versions.activate(versions.add("by-terms", METHOD, actor=operator()), actor=operator())
        self.fund = add_fund()

    def wait(self, **span):
        self.traveller.shift(timedelta(**span))
        return timezone.now()

    def go_to(self, year, month, day):
        self.traveller.move_to(clock.start_of(date(year, month, day)))

    def make_it(self, grade, code="000001"):
        edit_terms({code: {"scope_complexity": grade}}, actor=operator(), reason="示例")

    def run(self, grade=None, as_of=None, **options):
        if grade:
            self.make_it(grade)
        return run_method("by-terms", as_of or clock.today(), **options)

    def publish(self, grade=None, **options):
        return publish(self.run(grade), **options)

    @property
    def record(self):
        return reading.grade_in_force(self.fund)

    def grade(self, on=None, known_at=None):
        record = reading.grade_in_force(self.fund, on, known_at)
        return record and record.grade


@pytest.fixture
def firm(db):
    with time_machine.travel(START, tick=False) as traveller:
        yield Firm(traveller)
