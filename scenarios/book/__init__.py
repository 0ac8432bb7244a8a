"""A case's book, read from its keys and tables."""

from scenarios.book.loading import load_book
from scenarios.book.mortality import load_mortality

__all__ = ["load_book", "load_mortality"]
