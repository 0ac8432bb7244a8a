"""The keys that say how tables are read and grouped."""

from typing import Literal

from scenarios.case.section import Section


class ReadingKeys(Section):
    """The top-level keys that this file adds to a case."""

    money_unit: Literal["EUR", "kEUR", "MEUR", "bnEUR"] | None = None
    """The unit of the case's amounts. A table that states another is converted to it."""
