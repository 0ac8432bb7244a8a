"""The tolerances of the tests, beyond sampling error. The fields are the keys of a case's `[validation]` section."""

from pydantic import BaseModel, ConfigDict, Field


class Criteria(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    risk: float = Field(0.02, ge=1e-6, le=0.5)
    """The probability that a correct table fails at least one test. It is divided between the tests."""
    martingale_bp: float = Field(1.0, ge=0, le=1000)
    """The tolerance on a deflated asset's yield. It allows for yearly steps, rounding and interpolated maturities."""
    curve_bp: float = Field(2.0, ge=0, le=1000)
    """The tolerance on the zero rates and breakeven rates of year 0, against the market's."""
    swaption_bp: float = Field(1.0, ge=0, le=1000)
    """The tolerance on a swaption's normal volatility, against the model's."""
    call_volatility: float = Field(0.0025, ge=0, le=1)
    """The tolerance on a call's implied volatility, against the model's."""
    correlation: float = Field(0.025, ge=0, le=2)
    """The tolerance on a correlation, against the one that the models can attain."""
    market_volatility: float = Field(0.15, ge=0, le=10)
    """An imported table's largest root mean square error at the money, as a share of the market's volatility."""
    market_limit: float = Field(0.30, ge=0, le=10)
    """The same limit for our own models. Beyond it a table is not market-consistent, however it was fitted."""
    target_correlation: float = Field(0.25, ge=0, le=2)
    """The tolerance on an imported table's correlations, against the targets (Schaeffer 2022, §2.6.2)."""
    explosive_rate: float = Field(0.30, gt=0, le=10)
    """A zero rate above this is counted as explosive."""
