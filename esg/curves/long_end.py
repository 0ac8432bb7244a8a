"""Bounds on the forward rates of a fitted curve beyond the last quote, where no data constrains them."""

from dataclasses import dataclass

import numpy as np

from esg.curves.compounding import Floats
from esg.curves.quotes import CashFlows

_HIGHEST_RISE = 0.04
_YEARS_BEYOND = np.concatenate([np.arange(0, 20), np.arange(20, 201, 5)])


@dataclass(frozen=True, eq=False)
class LongEnd:
    """The range of plausible forward rates beyond the last quote.

    It runs from min(lowest yield, 0) to the highest yield + 4 percentage points.
    """

    times: Floats
    lowest: float
    highest: float

    @classmethod
    def after(cls, flows: CashFlows) -> "LongEnd":
        yields = flows.yields()
        return cls(flows.times[-1] + _YEARS_BEYOND, min(yields.min(), 0.0), yields.max() + _HIGHEST_RISE)

    def forwards(self, accumulated: Floats) -> Floats:
        """Return the forward rates between `times`, from the values of −ln P along the first axis."""
        return (np.diff(accumulated, axis=0).T / np.diff(self.times)).T

    def excess(self, forwards: Floats) -> Floats:
        return forwards - np.clip(forwards, self.lowest, self.highest)
