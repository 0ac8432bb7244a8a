"""The keys that say how tables are read and grouped."""

from typing import Annotated, Literal

from pydantic import Field

from scenarios.common.section import Section

BandedColumn = Literal[
    "age", "seniority", "term", "guaranteed_rate", "guarantee_term", "loading", "profit_share", "served_rate",
    "lapse_rate", "partial_lapse_rate", "premium_term", "premium_loading", "unit_loading", "unit_premium_share",
    "expense_rate", "claim_expense_rate", "deferral", "reversion", "spouse_age", "reserve",
]  # fmt: skip


class GroupingKeys(Section):
    by: tuple[BandedColumn | Literal["product", "kind", "sex", "guarantee"], ...] = ()
    """Policies share a model point only if they have the same value in these columns."""
    bands: dict[BandedColumn, Annotated[float, Field(ge=1e-6, le=1e15)]] = Field(default_factory=dict)
    """Policies share a model point only if they fall in the same band of each of these columns. The value is the band's
    width."""
    measure_error: bool = True
    """Whether to measure the error that grouping causes, by projecting both books on the forward scenario."""


class ReadingKeys(Section):
    """The top-level keys that this file adds to a case."""

    money_unit: Literal["EUR", "kEUR", "MEUR", "bnEUR"] | None = None
    """The unit of the case's amounts. A table that states another is converted to it."""
    grouping: GroupingKeys | None = None
    """How policies are grouped into model points. Without it, each row is a model point."""
