"""Yield curves: one type, `Curve`, and the methods that build it from quotes."""

from esg.curves.curve import Curve
from esg.curves.quotes import Quotes
from esg.curves.wilson import smith_wilson, smith_wilson_from_qb

__all__ = ["Curve", "Quotes", "smith_wilson", "smith_wilson_from_qb"]
