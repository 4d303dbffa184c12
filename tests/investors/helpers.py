"""Invented investors and graded funds, made through the same services as a user's."""

import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from core import clock
from core.errors import Refusal
from investors.models import Investor
from investors.rules.questionnaire import bundled
from investors.services import assessments, matching, profiles, sales
from tests.markets import add_fund, load_rows
from tests.ratings.grades.helpers import set_grade

# An option for each question, in order. From C2 on they set no limit on term or kinds of product.
_ANSWERS = {
    1: "aaaaaaaaaab",
    2: "abbbbbddaab",
    3: "abbbbbddbbc",
    4: "acccccddccc",
    5: "addddddddde",
}


def answers_for(risk_class, **other):
    names = [question.id for question in bundled("person").questions]
    return dict(zip(names, _ANSWERS[risk_class], strict=True)) | other


def graded_fund(code, grade, **columns):
    share_class = add_fund(code, **columns)
    set_grade(share_class, grade)
    return share_class


def add_investor(actor, ref="A001", risk_class=None, *, kind="person", **profile):
    """Assessed today, if a class is given."""
    profile.setdefault("name", f"示例投资者{ref}")
    investor = profiles.add_investor(actor=actor, ref=ref, kind=kind, **profile)
    if risk_class:
        assessments.assess(investor, answers_for(risk_class), actor=actor)
    return Investor.find(actor, investor.pk)


def load_investors(actor, *rows, **options):
    """Persons, whose `risk_class` was assessed today unless the row says otherwise."""
    filled = [
        {"name": f"示例投资者{row['ref']}", "kind": "person"}
        | ({"assessed_on": clock.today()} if "risk_class" in row else {})
        | row
        for row in rows
    ]
    return load_rows("investors", filled, actor=actor, **options)


def match(actor, code, initiative="investor", ref="A001", **order):
    return matching.match(matching.Order(ref, code, initiative, **order), actor=actor)


def confirm_all(made, actor, *, but_last=False):
    for text in made.texts["stages"][: -1 if but_last else None]:
        answers = dict.fromkeys(text.get("questions", ()), True)
        made = sales.confirm(made, text["name"], actor=actor, answers=answers, recording="REC-1")
    return made


def at_once(*calls):
    """Each in a thread with its own connection. Gives its answer, or its refusal."""
    start = threading.Barrier(len(calls))

    def run(call):
        try:
            start.wait()
            return call()
        except Refusal as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))
