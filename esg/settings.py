"""The settings of a scenario table. Their fields are the keys of a case's `[simulation]` and `[esg]` sections."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from esg.annuity_settings import AnnuitySettings
from esg.registry import EQUITY_MODELS, RATE_MODELS

MAX_HORIZON = 150
MAX_PATHS = 10_000_000

Correlation = Annotated[float, Field(ge=-1, le=1)]
Speed = Annotated[float, Field(ge=1e-4, le=20)]
Volatility = Annotated[float, Field(ge=0, le=1)]
Yield = Annotated[float, Field(ge=0, le=0.5)]


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Simulation(_Frozen):
    paths: int = Field(3000, ge=1, le=MAX_PATHS, strict=True)
    horizon: int = Field(40, ge=1, le=MAX_HORIZON, strict=True)
    generator: Literal["sobol", "mersenne"] = "sobol"
    seed: int = Field(1, ge=0, lt=2**63, strict=True)
    replicates: int = Field(6, ge=2, le=1000, strict=True)
    """The number of independent scramblings of the Sobol points. The spread between them gives the intervals."""


class ModelSettings(_Frozen):
    """The calibration settings that all models share."""

    parameters: dict[str, float] = {}
    """The parameters to hold at given values. If all parameters are given, nothing is fitted."""
    starts: int = Field(3, ge=1, le=200)
    """The number of starting points of the search: the model's own, then fixed points spread over its bounds."""


class RateSettings(ModelSettings):
    model: str = "ddlmm"
    shift: float = Field(0.10, ge=0, le=1)
    loadings: tuple[tuple[float, float], ...] | None = Field(None, min_length=1, max_length=300)
    """The two factor loadings by years to reset, in place of those estimated on the ECB's curves."""
    smile: bool | None = None
    """Whether to fit the quotes away from the money too. By default, only the models that have a smile do."""
    expiries: tuple[int, ...] | None = None
    tenors: tuple[int, ...] | None = None
    smile_tenors: tuple[int, ...] = (10,)
    """The tenors whose smile is used. If the default tenor has no quoted smile, the nearest tenor with one is used."""
    max_strike_offset_bp: float = Field(100, ge=0, le=10_000)
    exclude: tuple[tuple[int, int], ...] = ()
    """Pairs of expiry and tenor to leave out."""
    weights: Literal["quoted", "equal", "liquidity"] = "quoted"
    """The weights of the quotes in the fit. `quoted` takes those of the quote file, or equal weights if it has none."""
    annuity: AnnuitySettings = Field(default_factory=AnnuitySettings)

    @field_validator("model")
    @classmethod
    def _known(cls, name: str) -> str:
        return RATE_MODELS.checked(name)

    def has_usual_smile_tenors(self) -> bool:
        return self.smile_tenors == type(self).model_fields["smile_tenors"].default


class DividendSettings(_Frozen):
    """Speed and volatility are estimated on France's dividend yield of 1990-2020 (Jordà, Schularick and Taylor)."""

    model: Literal["cir", "constant"] = "cir"
    mean: Yield = 0.029
    initial: Yield | None = None
    speed: Speed = 0.33
    volatility: Volatility = 0.034


class EquitySettings(ModelSettings):
    model: str = "bsdv"
    net_of_rates: bool = True
    """Whether equity variance = implied variance − the part due to stochastic rates, so that simulated calls
    reprice."""
    min_maturity: float = Field(0, ge=0, le=MAX_HORIZON)
    max_maturity: float = Field(MAX_HORIZON, gt=0, le=MAX_HORIZON)
    min_moneyness: float = Field(0, ge=0, le=1)
    max_moneyness: float = Field(10, ge=1, le=10)

    @field_validator("model")
    @classmethod
    def _known(cls, name: str) -> str:
        return EQUITY_MODELS.checked(name)


class PropertySettings(_Frozen):
    volatility: Volatility = 0.10
    rent_yield: Yield = 0.045


class InflationSettings(_Frozen):
    """The volatilities are estimated on France's real long rate and inflation of 1990-2020; the decay is assumed."""

    real_rate_volatility: float = Field(0.006, ge=0, le=0.05)
    decay: float = Field(0.1, ge=0, le=5)
    index_volatility: float = Field(0.008, ge=0, le=0.2)


# EIOPA's fundamental spreads of 31 December 2020, on 10-year euro financial bonds.
_SPREADS = {"AAA": 0.0013, "AA": 0.0034, "A": 0.0058, "BBB": 0.0121, "BB": 0.0225, "B": 0.0537, "CCC": 0.0537}


class CreditSettings(_Frozen):
    model: Literal["deterministic", "cir"] = "deterministic"
    spreads: dict[str, Yield] = Field(_SPREADS, max_length=50)
    """Today's spread by rating. Ratings left out keep their default."""
    long_run_spreads: dict[str, Yield] = {}
    """The level to which each rating's spread reverts. By default it is today's spread."""
    speed: Speed = 0.2
    volatility: float = Field(0.3, ge=0, le=3)
    """The volatility of a spread, as a share of its long-run level."""

    @field_validator("spreads")
    @classmethod
    def _completed(cls, spreads: dict[str, float]) -> dict[str, float]:
        return _SPREADS | spreads


class Correlations(_Frozen):
    """The correlations between yearly moves of the observables. The defaults are those of Schaeffer (2022), §2.5.1."""

    equity_rate_1y: Correlation = 0.35
    equity_rate_10y: Correlation = 0.24
    property_rate_1y: Correlation = 0.10
    property_rate_10y: Correlation = 0.01
    property_equity: Correlation = 0.16
    real_rate_rate_1y: Correlation = 0.18
    real_rate_rate_10y: Correlation = -0.03
    real_rate_equity: Correlation = -0.34
    real_rate_property: Correlation = -0.18


class Settings(_Frozen):
    rates: RateSettings = Field(default_factory=RateSettings)
    equity: EquitySettings = Field(default_factory=EquitySettings)
    dividends: DividendSettings = Field(default_factory=DividendSettings)
    property: PropertySettings = Field(default_factory=PropertySettings)
    inflation: InflationSettings = Field(default_factory=InflationSettings)
    credit: CreditSettings = Field(default_factory=CreditSettings)
    correlations: Correlations = Field(default_factory=Correlations)
