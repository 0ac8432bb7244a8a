"""The keys that build the curve."""

from scenarios.case.section import Section


class CurveKeys(Section):
    """The top-level keys that this file adds to a case."""
