"""The standard formula of Solvency II.

This package defines the shocks and aggregates the losses, and `scenarios` revalues the book under each shock.
"""

from alm.solvency.rates import shocked_curves
from alm.solvency.regulation.regimes import REGIMES, regime_on
from alm.solvency.tree import Charge, aggregate

__all__ = ["REGIMES", "Charge", "aggregate", "regime_on", "shocked_curves"]
