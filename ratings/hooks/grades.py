from datetime import timedelta

from django.utils.translation import gettext_lazy as _

from audit import lookups, signoff, verification
from core import jobs
from core.abilities import Ability
from core.web import attention, menu
from funds import events as fund_events
from ratings.grades import checks, holders, inputs, kinds, notes, publishing, reading, schedule  # noqa: F401
from ratings.grades.pages import accounts, falls, panels
from ratings.models import Review
from ratings.runs import events as run_events

for kind in kinds.ALL:
    signoff.register(kind)
for source in (falls.notes, notes.on_holds, notes.on_overlaps, notes.on_fee_classes):
    signoff.notes.register(source)

for check in (checks.check_spans, checks.check_rules, checks.check_overrides):
    verification.checks.register(check)

menu.add(menu.Section.GRADES, 10, _("Grades in force"), "ratings:grades", Ability.READ_GRADES)
attention.cards.register(panels.cards)
lookups.accounts.register(accounts.of_record)

jobs.handler(schedule.REVIEW_JOB)(schedule.run_reviews)
jobs.handler(schedule.RENEWAL_JOB)(schedule.follow_up)
jobs.periodic("ratings.catch_up", every=timedelta(minutes=1))(schedule.catch_up)
jobs.periodic("ratings.schedule", every=timedelta(hours=1))(schedule.keep_schedule)

run_events.fund_panels.register(panels.of_fund)
run_events.run_panels.register(panels.of_run)
run_events.run_done.register(schedule.on_run_done)
run_events.run_discarded.register(publishing.on_run_discarded)
run_events.decisions.register(inputs.for_run)
run_events.official_method.register(reading.official_method)

fund_events.terms_changed.register(schedule.on_terms_changed)
fund_events.violations_recorded.register(schedule.on_violations)
fund_events.manager_grades_changed.register(schedule.on_manager_grades)
fund_events.classes_added.register(
    lambda class_ids, actor: schedule.call_for_review(class_ids, Review.Cause.NEW, actor)
)
fund_events.classes_changed.register(
    lambda changes, actor: schedule.call_for_review(changes, Review.Cause.TERMS, actor)
)
