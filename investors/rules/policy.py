"""The firm's choices. Each match keeps a copy of those it was decided under."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


def _grade(value: object) -> object:
    return value.upper().removeprefix("R") if isinstance(value, str) else value


def _share(value: object) -> object:
    return float(value[:-1]) / 100 if isinstance(value, str) and value.endswith("%") else value


Share = Annotated[float, BeforeValidator(_share), Field(gt=0, le=1)]


class Policy(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    firm_role: Literal["manager", "distributor"] = "manager"
    overdue_grade: Literal["refuse", "warn"] = "refuse"
    mismatched_sales: bool = True
    elderly_age: int = Field(65, ge=18, le=65)  # a firm may be stricter than the rule, not laxer
    elderly_grade: Annotated[int, BeforeValidator(_grade), Field(ge=1, le=5)] = 4
    cooling_off_hours: int = Field(0, ge=0, le=720)
    follow_up_rate: Share = 0.1
    follow_up_rate_r5: Share = 0.5

    @model_validator(mode="after")
    def _sample_more_of_r5(self) -> Self:
        if self.follow_up_rate_r5 <= self.follow_up_rate and self.follow_up_rate_r5 < 1:
            raise ValueError("the follow-up rate for R5 must be above the general one, or 100%")
        return self
