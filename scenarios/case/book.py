"""The keys that describe the book."""

from scenarios.case.section import Section


class BookKeys(Section):
    """The top-level keys that this file adds to a case."""
