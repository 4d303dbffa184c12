import pytest

from investors.rules.questionnaire import FOLDER, bundled, parse

SOURCE = (FOLDER / "person.yaml").read_text()


def boldest(form):
    return {q.id: max(q.options, key=lambda option: option.points).id for q in form.questions}


@pytest.mark.parametrize("kind", ["person", "organisation"])
def test_every_possible_score_gives_the_class_of_its_band(kind):
    form = bundled(kind)
    by_score = {0: {}}
    for question in form.questions:
        by_score = {
            score + option.points: answers | {question.id: option.id}
            for score, answers in by_score.items()
            for option in question.options
            if not option.lowest
        }
    classes = {score: form.evaluate(answers).risk_class for score, answers in by_score.items()}
    edges = [20, 21, 40, 41, 60, 61, 80, 81, 100]
    assert [classes[score] for score in edges] == [1, 2, 2, 3, 3, 4, 4, 5, 5]


@pytest.mark.parametrize("answer", [{"capacity": "b"}, {"loss": "a"}])
def test_either_answer_forces_the_lowest_category_whatever_the_score(answer):
    form = bundled("person")
    result = form.evaluate(boldest(form) | answer)
    assert result.score >= 80
    assert (result.risk_class, result.lowest_category) == (1, True)


def test_an_organisation_is_never_in_the_lowest_category():
    form = bundled("organisation")
    assert not form.evaluate(boldest(form) | {"loss": "a"}).lowest_category


def test_the_answers_give_the_goals():
    form = bundled("person")
    result = form.evaluate(boldest(form) | {"term": "b", "kinds": "b"})
    assert (result.term_months, result.kinds) == (36, ["money", "bond"])


def test_missing_unknown_and_wrong_answers_are_named():
    form = bundled("person")
    answers = boldest(form) | {"debts": "z", "luck": "a"}
    del answers["income"]
    assert form.faults(answers) == ["income", "debts", "luck"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("C2: [21, 40]", "C2: [22, 40]", "C2 must run upward from 21"),
        ("C2: [21, 40]", "C2: [20, 40]", "C2 must run upward from 21"),
        ("[81, 100]", "[81, 99]", "highest score, 100"),
        ("topic: debts", "topic: finances", "no question covers debts"),
        ("lowest: true, ", "", "marked lowest"),
        ("id: share", "id: income", "two questions have one id"),
        ("kinds: [money]", "kinds: [art]", "questions.7.options.0.kinds"),
        ("version: 1", "version: [", "line"),
    ],
)
def test_a_faulty_questionnaire_is_refused_with_the_place(old, new, cause):
    with pytest.raises(ValueError, match=cause):
        parse(SOURCE.replace(old, new))
