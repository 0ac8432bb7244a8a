"""Checks the arithmetic of a published solvency report (SFCR), level by level."""

from collections.abc import Mapping

from alm.solvency.regulation.regimes import Regime
from alm.solvency.tree import RISKS, Charge, aggregate

SCR_TERMS = ("operational", "adjustment_provisions", "adjustment_tax")
"""The terms that are added to the BSCR to give the SCR, with the signs of template S.25.01."""
TOTALS = (*SCR_TERMS, "scr", "mcr", "best_estimate", "risk_margin", "own_funds", "ratio")


def recompute(stated: Mapping[str, float], regime: Regime) -> dict[str, float]:
    """Recalculate each total from the published amounts one level below it."""
    charges = {name: Charge(amount, amount) for name, amount in stated.items() if name in RISKS}
    found = {}
    for name in RISKS:
        from_parts = aggregate({other: charge for other, charge in charges.items() if other != name}, regime)
        if name in from_parts:
            found[name] = float(from_parts[name].gross)
    bscr = stated.get("bscr", found.get("bscr"))
    if bscr is not None:
        found["scr"] = bscr + sum(stated.get(name, 0.0) for name in SCR_TERMS)
    scr = stated.get("scr", found.get("scr"))
    if scr and "own_funds" in stated:
        found["ratio"] = stated["own_funds"] / scr
    return found
