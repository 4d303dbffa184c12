"""Words in both languages, and the faults that a method file can have."""

from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, StringConstraints, model_validator

from core.errors import Refusal

Path = tuple[str | int, ...]
Sentence = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000)]


class Part(BaseModel):
    """Any part of a method: fixed once read, and with no keys but its own."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Text(Part):
    """`{zh: …, en: …}`, or one string that serves for both."""

    zh: Sentence
    en: Sentence

    @model_validator(mode="before")
    @classmethod
    def _one_for_both(cls, data: Any) -> Any:
        return {"zh": data, "en": data} if isinstance(data, str) else data

    def say(self, language: str) -> str:
        return pick(language, self.zh, self.en)


def both(zh: str, en: str) -> Text:
    return Text.model_construct(zh=zh, en=en)


def pick(language: str, zh: str, en: str) -> str:
    return zh if language.startswith("zh") else en


class Fault(ValueError):
    """Something wrong in a method file, `at` a path below the part being read."""

    def __init__(self, zh: str, en: str, at: Path = ()) -> None:
        super().__init__(en)
        self.message = both(zh, en)
        self.at = at

    def below(self, *path: str | int) -> "Fault":
        return Fault(self.message.zh, self.message.en, (*path, *self.at))


@dataclass(frozen=True)
class Problem:
    line: int
    path: str
    message: Text

    def say(self, language: str) -> str:
        message = self.message.say(language)
        if not self.path:
            return pick(language, f"第 {self.line} 行：{message}", f"line {self.line}: {message}")
        return pick(
            language,
            f"第 {self.line} 行（{self.path}）：{message}",
            f"line {self.line} ({self.path}): {message}",
        )


class MethodError(Refusal):
    """A method file that cannot be used, with the place of each problem."""

    code = "bad_method"

    def __init__(self, problems: list[Problem]) -> None:
        self.problems = problems
        super().__init__(self.say("en"))

    def say(self, language: str) -> str:
        return "\n".join(problem.say(language) for problem in self.problems)


def brief(value: object) -> str:
    """A user's text, short enough to quote in a message."""
    text = str(value)
    return text if len(text) <= 60 else text[:57] + "…"
