import pytest
from django.utils import translation

from core.threads import one_ahead


def test_items_and_then_an_error_arrive_in_order_and_in_the_callers_language():
    def items():
        yield from (None, 0, translation.get_language())
        raise LookupError

    seen = []
    with translation.override("fr"), pytest.raises(LookupError):
        seen.extend(one_ahead(items()))
    assert seen == [None, 0, "fr"]
