from django import template

from audit import changes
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
