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
    """A file of series on which the model is estimated, in place of its default parameters."""
    first_year: Year | None = None
    """The first year of the history to use. By default the history is used from its start."""
    last_year: Year | None = None
    """The last year of the history to use. By default the history is used to its end."""
    frequency: Frequency | None = None
    """The frequency to which the history is thinned. By default it is the file's own."""
    method: Literal["least-squares", "two-stage", "likelihood"] | None = None
    """The method of estimation. Each model has its own default."""
    parameters: dict[str, Annotated[float, Field(strict=True)]] = Field(default_factory=dict, max_length=100)
    """The expert's values, which replace the estimates and the defaults."""

    @field_validator("parameters", mode="before")
    @classmethod
    def _flattened(cls, value: Any) -> Any:
        return _dotted(value) if isinstance(value, Mapping) else value


class RealWorldEquityKeys(EstimationKeys):
    model: EquityModelName = "black-scholes"
    """The model of equity returns."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"model": value} if isinstance(value, str) else value


class RealWorldSection(EstimationKeys):
    model: RateModelName = "ahlgrim"
    """A rate model, or an integrated model of rates, inflation and equity."""
    equity: RealWorldEquityKeys | None = None
    """An equity model, by its name or with its own keys. By default it is the integrated model's own, or else
    Black-Scholes."""
    level: Literal["market", "model"] = "market"
    """With `"market"`, rates are expected at their forwards, less any term premium. With `"model"`, they move towards
    the model's own curve."""
    half_life: float = Field(5.0, ge=0.1, le=100)
    """With `level = "model"`, the gap to the model's own curve halves in this many years."""
    property_premium: Rate = 0.02
    """The risk premium on property, for a model that has no property."""
    inflation: Rate = 0.02
    """The yearly inflation, for a model that has none. The market's inflation swaps come first."""
    horizon: int | None = Field(None, ge=1, le=MAX_HORIZON, strict=True)
    """The number of years in the plan. By default it is 10, or `simulation.horizon` if that is shorter."""
    confidence: float = Field(0.995, ge=0.5, le=0.9999)
    """The confidence level of the VaR and the TVaR, which are also given at 95%."""
    allocations: dict[str, WeightKeys] | None = Field(None, max_length=30)
    """The target weights to compare, by name. By default, equity is traded against bonds."""

    @field_validator("model", mode="before")
    @classmethod
    def _not_an_equity_model(cls, name: Any) -> Any:
        if name in get_args(EquityModelName):
            raise ValueError(f"{name} is a model of equity alone. Set real_world.equity.model instead")
        return name


class RealWorldKeys(Section):
    """The top-level keys that this file adds to a case."""

    real_world: RealWorldSection = RealWorldSection()
    """The real-world models, and the business plan that runs on them."""
