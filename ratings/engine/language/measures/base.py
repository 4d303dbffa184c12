"""What every measure has, and the types of the settings that they share."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field

from ratings.engine.language.conditions import unknown_name
from ratings.engine.language.text import Part
from ratings.engine.language.vocabulary import FIGURES, Quantity


def one_of(names: Any) -> AfterValidator:
    def check(name: str) -> str:
        if name not in names:
            raise unknown_name(name, names)
        return name

    return AfterValidator(check)


Months = Annotated[int, Field(ge=1, le=240)]
IndexCode = Annotated[str, Field(min_length=1, max_length=40)]
Figure = Annotated[str, one_of(FIGURES)]


class Measure(Part):
    """A measure with its settings. `key` is its name in a method file."""

    key: ClassVar[str]

    @property
    @abstractmethod
    def quantity(self) -> Quantity:
        """Its title, unit and bounds."""

    @property
    def index_codes(self) -> tuple[str, ...]:
        """The indices whose closes it reads."""
        return ()
