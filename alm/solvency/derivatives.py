"""Derivatives in the standard formula: their place in the balance sheet, and the default of their counterparties."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from alm.assets.derivatives import Derivatives
from alm.solvency.investments import Holding, credit_quality_step
from alm.solvency.position import Loss
from alm.solvency.regulation import assets
from alm.solvency.regulation.regimes import Regime
from alm.solvency.run_off import ancestry
from alm.solvency.tree import NO_CHARGE, Charge, aggregate
from alm.totals import Totals


class Exposure(NamedTuple):
    """To one counterparty, all its lines netted."""

    counterparty: str
    rating: str
    market_value: float
    risk_mitigation: float
    collateral: float
    loss_given_default: float


def derivative_holdings(totals: Totals) -> tuple[Holding, ...]:
    """In the book's order. A negative value is a liability."""
    if totals.pricing is None:
        return ()
    values = zip(totals.pricing.values.tolist(), totals.book.assets.derivatives.book_value.tolist(), strict=True)
    return tuple(Holding("derivative", *pair) for pair in values)


def exposures(
    lines: Derivatives, held: tuple[Holding, ...], losses: Mapping[str, Loss], regime: Regime
) -> list[Exposure]:
    """LGD = 90% × (value + risk-mitigating effect) − 90% × collateral, and at least nil (DR 192 and 196).

    Lines that name no counterparty count as one name for each rating. A name takes the worst rating of its lines.
    """
    names: dict[tuple[str, str], list[int]] = {}
    for line in np.flatnonzero(lines.notional).tolist():
        name = lines.counterparty[line].strip().casefold()
        names.setdefault((name, "" if name else lines.rating[line]), []).append(line)
    market = {risk: loss for risk, loss in losses.items() if "market" in ancestry(risk)}
    found = []
    for own in names.values():
        value, collateral = sum(held[line].market_value for line in own), float(lines.collateral[own].sum())
        mitigation = max(_market_charge(market, own, regime) - _market_charge(market, [], regime), 0.0)
        loss = assets.DERIVATIVE_LOSS * (value + mitigation) - assets.COLLATERAL_SHARE * collateral
        rating = max(lines.rating[own].tolist(), key=_worse_first)
        found.append(Exposure(str(lines.counterparty[own[0]]), rating, value, mitigation, collateral, max(loss, 0.0)))
    return found


def _worse_first(rating: str) -> int:
    step = credit_quality_step(rating)
    return -1 if step is None else step


def _market_charge(losses: Mapping[str, Loss], without: list[int], regime: Regime) -> float:
    """The gross market charge, had these lines kept their value in every scenario."""
    charges = {}
    for risk, loss in losses.items():
        gained = float(np.asarray(loss.derivative_gains)[without].sum()) if np.ndim(loss.derivative_gains) else 0.0
        charges[risk] = Charge(loss.mean().gross + gained, loss.mean().gross + gained)
    return float(aggregate(charges, regime).get("market", NO_CHARGE).gross)
