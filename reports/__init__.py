"""A run's tables in, HTML and Excel out."""

from reports.writing import write_report

__all__ = ["write_report"]
