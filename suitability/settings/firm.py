"""The choices that the rules of matching leave to each firm; docs/matching.md explains them.

They are kept as typed. `investors.rules.policy.Policy` checks them and holds the defaults.
"""

from suitability.settings.environment import text

_VARIABLES = {
    "firm_role": "SUITABILITY_FIRM_ROLE",
    "overdue_grade": "SUITABILITY_OVERDUE_GRADE",
    "mismatched_sales": "SUITABILITY_MISMATCHED_SALES",
    "elderly_age": "SUITABILITY_ELDERLY_AGE",
    "elderly_grade": "SUITABILITY_ELDERLY_GRADE",
    "cooling_off_hours": "SUITABILITY_COOLING_OFF_HOURS",
    "follow_up_rate": "SUITABILITY_FOLLOW_UP_RATE",
    "follow_up_rate_r5": "SUITABILITY_FOLLOW_UP_RATE_R5",
}

FIRM_POLICY: dict[str, object] = {
    name: value for name, variable in _VARIABLES.items() if (value := text(variable))
}
