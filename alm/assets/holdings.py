"""Assets that are carried at cost (Code des assurances R343-10)."""

from dataclasses import dataclass

from liabilities.columns import Column, Columns


@dataclass(frozen=True, eq=False)
class Holdings(Columns):
    """Lines of equity or of property, oldest first. All follow their class's index."""

    book_value: Column
    """The book value, net of `impairment`."""
    market_value: Column
    impairment: Column = 0.0
    """The provision for lasting impairment (provision pour dépréciation durable) already set against the line."""
    id: Column = ""
    equity_type: Column = ""
    issuer: Column = ""
    currency: Column = "EUR"
