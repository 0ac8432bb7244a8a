"""The keys of real-world projections."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, field_validator, model_validator

from esg.settings import MAX_HORIZON
from scenarios.case.book import Rate, WeightKeys
from scenarios.common.section import Section
from scenarios.common.source import Source

RateModelName = Literal["ahlgrim", "brennan-xia", "vasicek", "cir", "hull-white-2f", "ho-lee", "black-karasinski"]
EquityModelName = Literal["black-scholes", "merton", "hardy"]
Frequency = Literal["monthly", "quarterly", "annual"]
Year = Annotated[int, Field(ge=1700, le=2200)]


def _dotted(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        flat |= _dotted(value, f"{prefix}{name}.") if isinstance(value, Mapping) else {f"{prefix}{name}": value}
    return flat


class EstimationKeys(Section):
    """Where a model's parameters come from: its defaults, then a history, then the expert."""

    history: Source | None = None
    first_year: Year | None = None
    last_year: Year | None = None
    frequency: Frequency | None = None
    method: Literal["least-squares", "two-stage", "likelihood"] | None = None
    parameters: dict[str, Annotated[float, Field(strict=True)]] = Field(default_factory=dict, max_length=100)

    @field_validator("parameters", mode="before")
    @classmethod
    def _flattened(cls, value: Any) -> Any:
        return _dotted(value) if isinstance(value, Mapping) else value


class RealWorldEquityKeys(EstimationKeys):
    model: EquityModelName = "black-scholes"

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"model": value} if isinstance(value, str) else value


class RealWorldSection(EstimationKeys):
    model: RateModelName = "ahlgrim"
    equity: RealWorldEquityKeys | None = None
    level: Literal["market", "model"] = "market"
    half_life: float = Field(5.0, ge=0.1, le=100)
    property_premium: Rate = 0.02
    inflation: Rate = 0.02
    horizon: int | None = Field(None, ge=1, le=MAX_HORIZON, strict=True)
    confidence: float = Field(0.995, ge=0.5, le=0.9999)
    allocations: dict[str, WeightKeys] | None = Field(None, max_length=30)

    @field_validator("model", mode="before")
    @classmethod
    def _not_an_equity_model(cls, name: Any) -> Any:
        if name in get_args(EquityModelName):
            raise ValueError(f"{name} is a model of equity alone. Set real_world.equity.model instead")
        return name


class RealWorldKeys(Section):
    """The top-level keys that this file adds to a case."""

    real_world: RealWorldSection = RealWorldSection()
