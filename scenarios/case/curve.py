"""The keys that build the curve."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from scenarios.common.section import Section

Method = Literal[
    "given",
    "regulatory",
    "solvency-2016",
    "solvency-2027",
    "smith-wilson",
    "bootstrap",
    "linear",
    "cubic",
    "spline",
    "nelson-siegel",
    "svensson",
    "vasicek-fong",
]
Years = Annotated[float, Field(gt=0, le=200)]


class CurveSettings(Section):
    """The `[curve]` section. A key that the method does not use has no effect."""

    method: Method | None = None
    """By default a ready curve is taken as given, and quotes follow the rule in force on the valuation date."""
    ufr: Literal["price", "yield", "forward"] | float | None = None
    cra: float = Field(0.0, ge=-0.01, le=0.01)
    va: float | None = Field(None, ge=-0.02, le=0.03)
    alpha: float | None = Field(None, ge=0.001, le=5)
    last_liquid_point: Years | None = None
    convergence_point: Annotated[float, Field(gt=0, le=300)] | None = None
    first_smoothing_point: Years = 20.0
    speed: float | None = Field(None, gt=0, le=1)
    phase_in: bool = False
    decay: float | None = Field(None, ge=0.005, le=0.25)
    knot: Years | None = None
    errors: Literal["price", "yield"] | None = None
    frequency: Literal[1, 2, 4, 12] = 1
    compounding: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = "annual"
    country: str = Field("Euro", max_length=100)

    @field_validator("ufr", mode="before")
    @classmethod
    def _rate_or_market_ufr(cls, value: Any) -> Any:
        """One clear sentence, where the union would give an error per member."""
        if value is None or value in ("price", "yield", "forward"):
            return value
        try:
            if -0.1 <= float(value) <= 0.2:
                return float(value)
        except (TypeError, ValueError):
            pass
        raise ValueError('write a decimal from -0.1 to 0.2 (0.033 is 3.3%), or "price", "yield" or "forward"')


class CurveKeys(Section):
    """The top-level keys that this file adds to a case."""

    curve: CurveSettings = CurveSettings()
