"""A case: everything that one valuation depends on."""

import datetime
from typing import Self

from pydantic import Field, model_validator

from esg.settings import Settings, Simulation
from esg.validation.criteria import Criteria
from scenarios.case.book import BookKeys
from scenarios.case.curve import CurveKeys
from scenarios.case.formats import CASE_FORMAT, FORMAT_1, with_default
from scenarios.case.reading import ReadingKeys
from scenarios.case.real_world import RealWorldKeys
from scenarios.case.shock import ShockKeys
from scenarios.case.solvency import SolvencyKeys
from scenarios.common.section import Section
from scenarios.common.source import Source


class MarketKeys(Section):
    curve: Source | None = None
    volatility_adjustment: bool = True
    swaptions: Source | None = None
    equity_options: Source | None = None
    inflation_swaps: Source | None = None
    scenarios: Source | None = None
    """A ready table, used as it stands in place of the generator."""


class Published(Section):
    """Figures from elsewhere, which the report sets beside the case's own."""

    source: str
    best_estimate: float | None = None
    vif: float | None = None
    duration: float | None = None
    leakage_bp: float | None = None


class Case(RealWorldKeys, SolvencyKeys, ShockKeys, ReadingKeys, BookKeys, CurveKeys):
    name: str = Field("case", min_length=1, max_length=200)
    description: str = Field("", max_length=2000)
    valuation_date: datetime.date | None = None
    simulation: Simulation = Field(default_factory=Simulation)
    market: MarketKeys = MarketKeys()
    esg: Settings = Field(default_factory=Settings)
    validation: Criteria = Field(default_factory=Criteria)
    published: Published | None = None
    format_version: int = Field(1, ge=1, le=CASE_FORMAT)
    """Chooses the default rules."""

    @model_validator(mode="after")
    def _defaults_of_its_format(self) -> Self:
        for key, old in FORMAT_1.items() if self.format_version == 1 else ():
            name, _, rest = key.partition(".")
            self.__dict__[name] = with_default(getattr(self, name), rest, old.value)
        return self
