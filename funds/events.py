"""What higher packages may want to know. Each is called once a change, inside its transaction."""

from core.actor import Actor
from core.registry import Hook
from funds.models import InputValue

classes_added: Hook[[list[int], Actor], None] = Hook()
"""The ids of new share classes."""

classes_changed: Hook[[dict[int, list[str]], Actor], None] = Hook()
"""Share class ids, each with those of `fund`, `role` and `initial_leverage` that changed."""

classes_removed: Hook[[list[int], Actor], None] = Hook()
"""The ids of share classes about to be removed. Any row that still refers to one prevents it."""

terms_changed: Hook[[dict[int, list[str]], Actor], None] = Hook()
"""Fund ids, each with the terms that changed or were filled in, `category` and `company` too."""

violations_recorded: Hook[[list[int], Actor], None] = Hook()
"""The ids of new violations, of funds and of companies."""

inputs_changed: Hook[[list[InputValue], Actor], None] = Hook()
"""Values of methods' own inputs that were added, corrected or removed."""

manager_grades_changed: Hook[[list[int], Actor], None] = Hook()
"""The ids of share classes for which a manager's grade was added, corrected or removed."""

is_distributor: Hook[[], bool] = Hook()
"""A question, not news: whether the firm needs a manager's grade and its factors to sell a fund."""
