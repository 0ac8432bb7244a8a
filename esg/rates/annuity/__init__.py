"""The geometric-annuity model of Bonnin and Laghraib."""

from esg.rates.annuity.model import GeometricAnnuities

__all__ = ["GeometricAnnuities"]
