"""The keys that shock the market, the regulatory curve and the assumptions."""

from typing import Annotated

from pydantic import Field

from scenarios.common.section import Section

RateChange = Annotated[float, Field(ge=-0.2, le=0.2)]
PriceChange = Annotated[float, Field(gt=-1, le=5)]
RelativeChange = Annotated[float, Field(ge=-1, le=4)]


class Shock(Section):
    """An instant change on the valuation date. The assets held are revalued; their book values stay."""

    rates: RateChange = 0.0
    """The change that is added to every annual spot rate."""
    twist: RateChange = 0.0
    """The change in the slope of the curve: half is taken off at 1 year, and half is added from 20 years."""
    key_rates: dict[Annotated[int, Field(ge=1, le=150)], RateChange] = Field(default_factory=dict)
    """The changes in the spot rates by maturity. They are linear between those maturities, and flat outside."""
    spreads: RateChange = 0.0
    """The change that is added to the yield of every bond held, and not to the curve."""
    equity: PriceChange = 0.0
    """The relative change in the price of equity: −0.3 is a fall of 30%."""
    property: PriceChange = 0.0
    """The relative change in the price of property."""
    swaption_volatility_bp: float = Field(default=0.0, ge=-200, le=200)
    """The change that is added to every normal volatility, in basis points."""
    equity_volatility: float = Field(default=0.0, ge=-0.5, le=0.5)
    """The change that is added to every implied volatility."""
    government_spreads: RateChange = 0.0
    """The change that is added to the yield of the bonds held whose sector is government or other_government."""
    corporate_spreads: RateChange = 0.0
    """The change that is added to the yield of the bonds held whose sector is corporate or covered."""
    ufr: float = Field(default=0.0, ge=-0.05, le=0.05)
    """The change that is added to the ultimate forward rate. Assets keep their market values."""
    remove_va: bool = False
    """Whether to value on the curve without the volatility adjustment. Assets keep their market values."""
    lapses: RelativeChange = 0.0
    """The relative change in lapse rates, structural and dynamic: 0.1 is 10% more."""
    mortality: RelativeChange = 0.0
    """The relative change in death rates, those of annuitants included: 0.1 is 10% more."""
    expenses: RelativeChange = 0.0
    """The relative change in all expenses but commissions: 0.1 is 10% more."""


class ShockKeys(Section):
    """The top-level keys that this file adds to a case."""

    shock: Shock = Shock()
    """An instant move of the market on the valuation date. The assets are revalued, and their book values stay."""
