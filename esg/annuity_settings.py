"""The keys of `[esg.rates.annuity]`. They stand apart from the model so that reading a case does not import it."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

LONGEST_LIFE = 50

_BY_LIFE = Field(min_length=LONGEST_LIFE, max_length=LONGEST_LIFE)
_Loading = Annotated[float, Field(ge=-1, le=1)]
_Volatilities = Annotated[tuple[Annotated[float, Field(ge=1e-6, le=20)], ...], _BY_LIFE]
_Loadings = Annotated[tuple[tuple[_Loading, _Loading, _Loading], ...], _BY_LIFE]


class AnnuitySettings(BaseModel):
    """Each list has one entry per mean life, from 1 to 50 years. A list that is given replaces that of the `source`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    source: Literal["paper", "swaptions"] = "paper"
    """Whether the volatilities are those of the paper, or are fitted to the swaptions."""
    inversion: Literal["one-factor", "three-factor", "stehfest", "fourier"] = "one-factor"
    """The method that turns the prices of annuities into those of zero-coupon bonds."""
    volatilities: _Volatilities | None = None
    """The volatility σ₀ for each mean life from 1 to 50 years, in place of the source's."""
    asymptotic_volatilities: _Volatilities | None = None
    """The volatility σ∞ for each mean life from 1 to 50 years, in place of the source's."""
    loadings: _Loadings | None = None
    """The three factor loadings of returns for each mean life, in place of the source's."""
    asymptotic_loadings: _Loadings | None = None
    """The three factor loadings of price levels for each mean life, in place of the source's."""
