"""The loss of each asset line in the equity, property, spread, currency and concentration scenarios."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from alm.solvency.regulation import assets
from esg.sampling import Floats


@dataclass(frozen=True)
class Holding:
    """One line of the asset inventory. A label is empty when it was not given."""

    kind: Literal["bond", "equity", "property", "cash", "derivative"]
    market_value: float
    book_value: float = 0.0
    category: str = ""
    """The sector of a bond, or the type of an equity."""
    rating: str = ""
    issuer: str = ""
    currency: str = ""
    duration: float = 0.0
    unit_linked: bool = False
    in_fund: bool = False
    """Whether it is a part of an investment fund that the general fund holds."""

    @property
    def step(self) -> int | None:
        return credit_quality_step(self.rating)

    @property
    def foreign(self) -> bool:
        return self.currency.upper() not in ("", "EUR")


def credit_quality_step(rating: str) -> int | None:
    """Return the credit quality step of a rating such as "AA-", Moody's "Baa2", "3" or "CQS 3".

    Any other text gives None, which counts as unrated.
    """
    text = rating.strip().upper()
    if step := re.fullmatch(r"(?:CQS ?)?([0-6])", text):
        return int(step[1])
    letters = text.rstrip("+-−123 ")
    if re.fullmatch(r"[BC]A+", letters):
        letters = letters[0] * len(letters)
    return assets.STEP_OF_RATING.get(letters)


def spread_fall(sector: str, step: int | None, duration: float) -> float:
    """Return the share of its value that a bond loses in the spread scenario (DR 176 and 180)."""
    bands = assets.SPREAD[sector or "corporate"].get(step) or assets.SPREAD["corporate"][step]
    duration = max(duration, 1.0)
    band = min(math.ceil(duration / assets.SPREAD_BAND_YEARS), len(bands)) - 1
    start, slope = bands[band]
    return min((start + slope * (duration - band * assets.SPREAD_BAND_YEARS)) / 100, 1.0)


def asset_falls(holdings: Sequence[Holding], symmetric_adjustment: float) -> dict[str, Floats]:
    """Return the share of its value that each line loses in the equity, property and spread scenarios."""
    falls = {name: np.zeros(len(holdings)) for name in ("equity_type1", "equity_type2", "property", "spread")}
    for line, holding in enumerate(holdings):
        if holding.kind == "bond":
            falls["spread"][line] = spread_fall(holding.category, holding.step, holding.duration)
        elif holding.kind == "equity":
            shock = assets.EQUITY[holding.category or assets.UNKNOWN_EQUITY]
            falls[f"equity_{shock.group}"][line] = shock.fall + shock.adjustment_share * symmetric_adjustment
        elif holding.kind == "property":
            falls["property"][line] = assets.PROPERTY_FALL
    return falls


def currency_falls(holdings: Sequence[Holding]) -> dict[str, Floats]:
    """Return, for each foreign currency, the share of its value that each line loses when that currency falls.

    A rise in the currency gives a gain of the same size.
    """
    currencies = np.array([holding.currency.upper() if holding.foreign else "" for holding in holdings])
    return {
        name: (currencies == name) * assets.PEGGED_CURRENCY_MOVES.get(name, assets.CURRENCY_MOVE)
        for name in sorted(set(currencies.tolist()) - {""})
    }


def concentration_falls(holdings: Sequence[Holding]) -> Floats:
    """Return the share of its value that each line loses in the concentration scenario (DR 182 to 187).

    The shares are scaled so that the total loss = sqrt(Σ (loss on a single name)²). Lines with no issuer are left
    out.
    """
    values = np.array([0.0 if holding.unit_linked else holding.market_value for holding in holdings])
    names: dict[tuple[str, str], list[int]] = defaultdict(list)
    for line, holding in enumerate(holdings):
        if holding.issuer and can_concentrate(holding):
            names[holding.issuer.strip().casefold(), _concentration_class(holding)].append(line)
    falls, squares = np.zeros(len(holdings)), 0.0
    for (_, group), lines in names.items():
        threshold, factor = _concentration_terms(group, [holdings[line] for line in lines])
        exposure = values[lines].sum()
        loss = factor * max(exposure - threshold * values.sum(), 0.0)
        falls[lines], squares = loss / exposure, squares + loss**2
    return falls * math.sqrt(squares) / (falls @ values) if squares else falls


def can_concentrate(holding: Holding) -> bool:
    is_exempt = holding.unit_linked or holding.category == "government" or holding.kind == "cash"
    return holding.market_value > 0 and not is_exempt


def _concentration_class(holding: Holding) -> str:
    if holding.kind != "bond":
        return "property" if holding.kind == "property" else "corporate"
    step = holding.step
    if holding.category == "covered" and step is not None and step <= assets.COVERED_LAST_STEP:
        return "covered"
    return "government" if holding.category == "other_government" else "corporate"


def _concentration_terms(group: str, lines: Sequence[Holding]) -> tuple[float, float]:
    if group == "property":
        return assets.PROPERTY_THRESHOLD, assets.PROPERTY_FACTOR
    steps = [assets.UNRATED_CONCENTRATION_STEP if line.step is None else line.step for line in lines]
    step = math.ceil(round(np.average(steps, weights=[line.market_value for line in lines]), 9))  # DR 182(4)
    threshold = assets.COVERED_THRESHOLD if group == "covered" else assets.CONCENTRATION_THRESHOLD[step]
    return threshold, (assets.OTHER_GOVERNMENT_FACTOR if group == "government" else assets.CONCENTRATION_FACTOR)[step]
