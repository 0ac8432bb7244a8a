"""The keys of real-world projections."""

from scenarios.case.section import Section


class RealWorldKeys(Section):
    """The top-level keys that this file adds to a case."""
