"""Counterparty default risk (DR 189 to 202)."""

from collections.abc import Sequence

import numpy as np

from alm.solvency.regulation import assets


def default_probability(step: int | None, *, bank: bool) -> float:
    if step is not None:
        return assets.DEFAULT_PROBABILITY[step]
    return assets.UNRATED_BANK_PROBABILITY if bank else assets.UNRATED_PROBABILITY


def type1_charge(losses: Sequence[float], probabilities: Sequence[float]) -> float:
    """Return the charge on type 1 exposures, from each single name's loss given default (DR 200 and 201).

    The charge is 3 or 5 times the standard deviation of the loss. It is the total loss given default when that
    standard deviation exceeds 20% of this total.
    """
    loss, chance = np.asarray(losses, dtype=float), np.asarray(probabilities, dtype=float)
    weighted = chance * (1 - chance) * loss
    between = weighted @ (1 / (1.25 * np.add.outer(chance, chance) - np.outer(chance, chance))) @ weighted
    within = (1.5 * weighted * loss / (2.5 - chance)).sum()
    deviation, total = float(np.sqrt(between + within)), float(loss.sum())
    for share, multiple in assets.DEFAULT_MULTIPLES:
        if deviation <= share * total:
            return multiple * deviation
    return total


def type2_charge(receivables: float, overdue: float) -> float:
    """Return the charge on type 2 exposures: 15% of receivables + 90% of overdue ones (DR 202).

    `overdue` is what intermediaries have owed for more than three months.
    """
    return assets.RECEIVABLE_LOSS * receivables + assets.OVERDUE_RECEIVABLE_LOSS * overdue
