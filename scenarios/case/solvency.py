"""The keys of the Solvency II calculation."""

from scenarios.case.section import Section


class SolvencyKeys(Section):
    """The top-level keys that this file adds to a case."""
