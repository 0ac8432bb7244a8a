"""The keys that shock the market."""

from scenarios.case.section import Section


class ShockKeys(Section):
    """The top-level keys that this file adds to a case."""
