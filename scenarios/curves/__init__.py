"""Curves read from files, or built from the quotes in them."""

from scenarios.curves.description import describe_curve
from scenarios.curves.loading import load_curve

__all__ = ["describe_curve", "load_curve"]
