"""What every test provides."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from esg.sampling import Floats
from esg.table import ScenarioTable
from esg.validation.moments import Moments

ROUNDING = 1e-12
"""Allowed on top of any tolerance, even one of zero."""


@dataclass(frozen=True)
class Verdict:
    name: str
    passed: bool
    against: str
    """What the table was compared with."""
    points: int
    """How many figures were judged."""
    usage: float
    """The largest share of its allowance that any figure takes. Above 1, the test fails."""
    detail: str
    """That figure, in words."""


class NotRunError(Exception):
    """A test lacks something that it needs, which the message names."""


class Check(Protocol):
    @property
    def table_name(self) -> str:
        """The table of results that its points go to."""

    def observe(self, block: ScenarioTable) -> Floats:
        """By (path, figure), the values whose means it needs."""

    def judge(self, moments: Moments, risk: float) -> tuple[Verdict, pd.DataFrame]: ...


def worst_point(name: str, against: str, points: pd.DataFrame, sentence: str) -> Verdict:
    """The verdict on points that have an `error` and what is `allowed`. `sentence` formats a point's columns."""
    judged = points[points["allowed"].notna()]
    usage = (judged["error"].abs() / (judged["allowed"] + ROUNDING)).fillna(np.inf)
    detail = sentence.format_map(judged.loc[usage.idxmax()].to_dict())
    return Verdict(name, bool(usage.max() <= 1), against, len(judged), float(usage.max()), detail)
