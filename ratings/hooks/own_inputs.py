"""Fund data learns which inputs the methods declare, and grades learn of new values."""

from django.db.models import Q

from core.actor import Actor
from funds import bulk, declared, events
from funds.models import InputValue, ShareClass
from ratings.catalogue import own_inputs, versions
from ratings.grades import reading, schedule
from ratings.models import Review

declared.declarations.register(own_inputs.in_use)


@events.inputs_changed.register
def review_grades(values: list[InputValue], actor: Actor) -> None:
    """Only where the official method reads the input: a draft's values move no grade."""
    if not (version := versions.active_or_none(reading.official_method() or "")):
        return
    read = [one for one in values if one.input in version.method.inputs_read]
    funds = bulk.listed({one.fund_id for one in read if one.fund_id})
    companies = bulk.listed({one.company_id for one in read if one.company_id})
    classes = ShareClass.objects.filter(Q(fund__in=funds) | Q(fund__company__in=companies))
    schedule.call_for_review(classes.values_list("pk", flat=True), Review.Cause.INPUT, actor)
