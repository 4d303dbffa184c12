"""What our pages print can be typed into a file: titles, and the words for values."""

import pytest
from django.utils import translation

from funds.categories import Category
from funds.loading import kinds
from funds.models import ClassRole, Fund, OutsideGrade, Position, Report, ShareClass, Violation
from funds.reading.titles import field_named, parse_title
from investors.models import Holding, Investor
from ratings.engine.language import vocabulary
from tests.funds.reading.files import column_of

MODELS = {
    "funds": [Fund, ShareClass],
    "reports": [Report],
    "portfolio": [Position],
    "violations": [Violation],
    "grades": [OutsideGrade],
    "investors": [Investor],
    "holdings": [Holding],
}
INPUTS = {"funds": vocabulary.FACTS, "reports": vocabulary.FIGURES}


@pytest.fixture(params=["zh-hans", "en"])
def language(request):
    with translation.override(request.param):
        yield request.param[:2]


def printed_titles(kind, language):
    for name in kind.columns:
        yield name, name
        yield name, str(kind[name].title)
    for model in MODELS.get(kind.name, ()):
        for field in model._meta.fields:
            if not field.is_relation:  # a page shows a link there, not a code
                yield field.name, str(field.verbose_name)
    for name, quantity in INPUTS.get(kind.name, {}).items():
        yield name, getattr(quantity.title, language)


def test_every_title_of_a_page_an_explanation_or_an_export_names_its_field(language):
    unknown = [
        (kind.name, name, title)
        for kind in (known.loader_class.kind for known in kinds.in_order())
        for name, title in printed_titles(kind, language)
        if name in kind.columns and (field_named(parse_title(title), kind) or [None])[0] != name
    ]
    assert unknown == []


@pytest.mark.parametrize(("field", "choices"), [("category", Category), ("role", ClassRole)])
def test_every_word_for_a_choice_is_read_back(language, field, choices):
    words = [(value, str(label)) for value, label in choices.choices]
    words += [(value, getattr(text, language)) for value, text in vocabulary.CHOICES[field].items()]
    lines = [f'{at:06},示例,"{word}"' for at, (_value, word) in enumerate(words, 1)]
    read = column_of("funds", field, "\n".join([f"code,name,{field}", *lines]))
    assert [pair for pair, value in zip(words, read, strict=True) if value != pair[0]] == []


def test_a_vendors_column_of_class_letters_is_not_a_role():
    assert column_of("funds", "role", "代码,名称,份额类别\n000001,示例,C") == [None]
    assert column_of("funds", "role", "代码,名称,份额类别\n000001,示例,分级B") == ["leveraged"]
