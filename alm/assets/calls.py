"""The issuer's right to redeem a bond early, at one year-end.

The issuer calls when the flows still to come are worth more than the call price. That right is a receiver swaption,
and before its date it is priced by Bachelier's formula.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from esg.options import bachelier_deviation, bachelier_time_value
from esg.sampling import Floats, Integers
from esg.table import ScenarioTable

_BISECTIONS = 50
_SPREADS = (-0.25, 2.0)


@dataclass(frozen=True, eq=False)
class Calls:
    """The callable lines of an inventory. Methods take their `flows` and `discount` factors, by (line, year from 0)."""

    rows: Integers
    """Their places among the bonds."""
    years: Integers
    """The year at whose end each may be called."""
    redemptions: Floats
    """(line, year from 0): the call price, from that year to the last. It is scaled as the line's flows are."""
    volatility: Floats
    """The normal volatility of each line's forward swap rate."""

    def values(self, flows: Floats, discount: Floats) -> Floats:
        """What the rights are worth to the issuers."""
        saving, annuity = self._saving_and_annuity(flows, discount)
        return np.maximum(saving, 0.0) + bachelier_time_value(saving, self.volatility * np.sqrt(self.years) * annuity)

    def spread_factors(self, flows: Floats, discount: Floats, market_values: Floats) -> Floats:
        """(line, year): exp(−spread × year), at the spread for which each line, net of its call, has that value."""
        years = np.arange(flows.shape[1])
        low, high = (np.full(len(flows), bound) for bound in _SPREADS)
        for _ in range(_BISECTIONS):
            spread = (low + high) / 2
            risky = discount * np.exp(-np.outer(spread, years))
            above = (flows * risky).sum(axis=1) - self.values(flows, risky) > market_values
            low, high = np.where(above, spread, low), np.where(above, high, spread)
        return np.exp(-np.outer(low, years))

    def implied_by(
        self, blocks: Iterable[ScenarioTable], flows: Floats, discount: Floats, credit: np.ndarray
    ) -> "Calls":
        """With the volatilities at which the formula gives each right the value that it has on these paths."""
        saving, annuity = self._saving_and_annuity(flows, discount)
        # The side that is out of the money is all time value, and has the least sampling error.
        side = np.where(saving > 0, -1.0, 1.0)
        sums, paths, reached = np.zeros(len(flows)), 0, np.ones(len(flows), bool)
        for block in blocks:
            paths, reached = paths + block.path_count(), self.years <= block.horizon()
            for year, rating in set(zip(self.years[reached].tolist(), credit[reached].tolist(), strict=True)):
                lines = (self.years == year) & (credit == rating)
                savings = _deflated_savings(block, year, rating, flows[lines], self.redemptions[lines, year])
                sums[lines] += np.maximum(side[lines] * savings, 0.0).sum(axis=0)
        unit = np.sqrt(self.years) * annuity
        implied = np.divide(bachelier_deviation(saving, sums / paths), unit, out=np.zeros(len(unit)), where=unit > 0)
        return replace(self, volatility=np.where(reached, implied, self.volatility))

    def _saving_and_annuity(self, flows: Floats, discount: Floats) -> tuple[Floats, Floats]:
        """Today's value of what calling would save the issuer, and of the call price paid in each later year."""
        later = discount * (np.arange(flows.shape[1]) > self.years[:, None])
        price = (self.redemptions * discount)[np.arange(len(flows)), self.years]
        return (flows * later).sum(axis=1) - price, (self.redemptions * later).sum(axis=1)


def _deflated_savings(block: ScenarioTable, year: int, rating: str, flows: Floats, prices: Floats) -> Floats:
    """(path, line), for lines of one call year and one rating."""
    assert block.deflator is not None
    later = flows[:, year + 1 :][:, : block.maturities()]
    curve, weight = block.zc[:, year, : later.shape[1]], block.deflator[:, year]
    if rating:
        credit = block.credit[rating]
        curve, weight = curve * credit.discount[:, year, : later.shape[1]], weight * credit.retained[:, year]
    return weight[:, None] * (np.einsum("pm,lm->pl", curve, later) - prices)
