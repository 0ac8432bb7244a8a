"""Cases written for the user to edit: from the reference case, or from another tool's book."""

from scenarios.authoring.importing import import_book
from scenarios.authoring.template import init

__all__ = ["import_book", "init"]
