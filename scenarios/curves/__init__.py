"""Curves from files: for a case, and for `alm curve`."""

from scenarios.curves.description import describe_curve
from scenarios.curves.loading import load_curve

__all__ = ["describe_curve", "load_curve"]
