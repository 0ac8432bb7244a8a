"""The size and the thresholds of the shift study."""

from typing import Self

from pydantic import Field, model_validator

from scenarios.common.section import Section


class ShiftSettings(Section):
    shifts: int = Field(150, ge=2, le=2000)
    lowest: float = Field(0.01, gt=0, le=1)
    highest: float = Field(0.50, gt=0, le=1)
    fit_margin: float = Field(0.05, ge=0, le=10)
    max_gap_bp: float = Field(5.0, gt=0, le=1000)
    max_rate: float = Field(0.30, gt=0, le=10)
    min_rate: float = Field(-0.05, ge=-1, le=0.1)
    room: float = Field(0.01, ge=0, le=0.2)

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if self.lowest >= self.highest:
            raise ValueError("the lowest shift must be below the highest")
        return self
