"""The keys that say how tables are read and grouped."""

from scenarios.case.section import Section


class ReadingKeys(Section):
    """The top-level keys that this file adds to a case."""
