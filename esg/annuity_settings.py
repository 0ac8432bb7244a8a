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
    inversion: Literal["one-factor", "three-factor", "stehfest", "fourier"] = "one-factor"
    volatilities: _Volatilities | None = None
    asymptotic_volatilities: _Volatilities | None = None
    loadings: _Loadings | None = None
    asymptotic_loadings: _Loadings | None = None
