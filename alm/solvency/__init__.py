"""Solvency II's standard formula: this package sizes the shocks and aggregates them, and `scenarios` revalues."""

from alm.solvency.rates import shocked_curves
from alm.solvency.regulation.regimes import REGIMES, regime_on
from alm.solvency.tree import Charge, aggregate

__all__ = ["REGIMES", "Charge", "aggregate", "regime_on", "shocked_curves"]
