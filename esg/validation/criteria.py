"""What a table is allowed, beyond its sampling error. A case's `[validation]` section is this, key for key."""

from pydantic import BaseModel, ConfigDict, Field


class Criteria(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    risk: float = Field(0.02, ge=1e-6, le=0.5)
    """The chance that a sound table fails any test at all. The tests share it."""
    martingale_bp: float = Field(1.0, ge=0, le=1000)
    """On the yield of a deflated asset: room for yearly steps, rounding and interpolated maturities."""
    curve_bp: float = Field(2.0, ge=0, le=1000)
    """On the zero rates and breakevens of year 0, against the market's."""
    swaption_bp: float = Field(1.0, ge=0, le=1000)
    """On a normal volatility, against the model's."""
    call_volatility: float = Field(0.0025, ge=0, le=1)
    """On an implied volatility, against the model's."""
    correlation: float = Field(0.025, ge=0, le=2)
    """Against what the models can attain."""
    market_volatility: float = Field(0.15, ge=0, le=10)
    """For a table from any model: its root mean square error at the money, as a share of the market's volatility."""
    market_limit: float = Field(0.30, ge=0, le=10)
    """The same share for our own models. Beyond it a table is not consistent with the market, however it was fitted."""
    target_correlation: float = Field(0.25, ge=0, le=2)
    """For a table from any model, against the targets. It is the threshold of Schaeffer (2022), §2.6.2."""
    explosive_rate: float = Field(0.30, gt=0, le=10)
    """A zero rate above this is counted as explosive."""
