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
    """How the curve is built. By default a ready curve is taken as `given`, and quotes follow the `regulatory` rule in
    force on the valuation date."""
    ufr: Literal["price", "yield", "forward"] | float | None = None
    """The ultimate forward rate, or the name of a UFR that the market implies. By default it is the euro's for the
    valuation date."""
    cra: float = Field(0.0, ge=-0.01, le=0.01)
    """The credit risk adjustment, which is deducted from par rates, zero rates or bond yields."""
    va: float | None = Field(None, ge=-0.02, le=0.03)
    """The volatility adjustment, which is zero by default. It is left out when `market.volatility_adjustment` is
    false."""
    alpha: float | None = Field(None, ge=0.001, le=5)
    """Smith-Wilson's α. By default it is found from the convergence point, or is 0.1 for a market UFR."""
    last_liquid_point: Years | None = None
    """Quotes longer than this many years are left out. By default it is the last quote, or 20 for `solvency-2016`.
    `solvency-2027` does not use it."""
    convergence_point: Annotated[float, Field(gt=0, le=300)] | None = None
    """The maturity at which the forward rate must be within 1 bp of the UFR. By default it is 40 years after the last
    liquid point, and at least 60."""
    first_smoothing_point: Years = 20.0
    """The maturity at which the 2027 extrapolation starts."""
    speed: float | None = Field(None, gt=0, le=1)
    """The speed of convergence of the 2027 extrapolation, which is 0.11 by default."""
    phase_in: bool = False
    """Whether to take the phased-in speed of the year: 20% in 2027, falling to 11% in 2032."""
    decay: float | None = Field(None, ge=0.005, le=0.25)
    """Vasicek-Fong's a. By default it is that of the closest fit."""
    knot: Years | None = None
    """The maturity at which Vasicek-Fong's two polynomials join. By default it is that of the closest fit."""
    errors: Literal["price", "yield"] | None = None
    """The errors that a least-squares method minimises. By default Vasicek-Fong takes prices, and the others yields."""
    frequency: Literal[1, 2, 4, 12] = 1
    """The number of coupons that the swaps or bonds pay in a year."""
    compounding: Literal["annual", "semiannual", "quarterly", "monthly", "continuous"] = "annual"
    """The compounding of the file's column `rate`."""
    country: str = Field("Euro", max_length=100)
    """The column of EIOPA's workbook to read."""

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
    """How the risk-free curve is built. A key that the method does not use has no effect."""
