from django import template
from django.db.models import Model
from django.template.loader import render_to_string
from django.utils.html import format_html_join

from audit import changes, lookups
from audit.models import Decision

register = template.Library()
register.filter("in_brief", changes.in_brief)


@register.filter
def choices_made(decision: Decision) -> list[str]:
    """The options that an approver chose, under the form's own labels."""
    if not decision.options:
        return []
    form = decision.proposal.rules.options_form(decision.proposal, None)
    labels = {field.name: str(field.label) for field in form or ()}
    chosen = {labels.get(name, name): value for name, value in decision.options.items()}
    return [str(change) for change in changes.between(None, chosen)]


@register.simple_tag(takes_context=True)
def accounts_of(context: template.Context, record: Model) -> str:
    """What other apps can tell of a row or an event. The page answers for who may see it."""
    parts = [
        render_to_string(name, {"user": context["user"], **values})
        for some in lookups.accounts(record)
        for name, values in some
    ]
    return format_html_join("", "{}", ([part] for part in parts))
