"""Policies merged by stated keys. Amounts add up, and every other column is averaged on what it applies to."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, Protocol

import numpy as np
import pandas as pd

from liabilities.model_points import ModelPoints

_SUMMED = (
    *("reserve", "unit_reserve", "premium", "annuity", "count", "death_floor"),
    *("overhead_weight", "unit_overhead_weight"),
)
_NUMERIC = [column.name for column in fields(ModelPoints) if not isinstance(column.default, str)]
ALWAYS_KEYS = ("product", "kind", "sex", "guarantee")
"""Texts have no mean."""
_FLAGS = ("surrenderable", "group_pension")
_WHOLE_YEARS = ("term", "guarantee_term", "premium_term", "deferral", "penalty_term")


class Keys(Protocol):
    @property
    def by(self) -> Sequence[str]:
        """The columns in which the policies of a model point have the same value."""

    @property
    def bands(self) -> Mapping[Any, float]:
        """The columns in which they fall in the same band, each with its width."""


def group_points(policies: ModelPoints, keys: Keys) -> ModelPoints:
    """One model point for each combination of the keys, in their order."""
    groups = group_numbers(policies, keys)
    first = np.unique(groups, return_index=True)[1]
    weights = _weights(policies)
    columns = {name: getattr(policies, name)[first] for name in ALWAYS_KEYS}
    for name in _NUMERIC:
        values = getattr(policies, name)
        if name in _SUMMED:
            columns[name] = np.bincount(groups, values)
            continue
        # Averaging the gaps to a group's first value keeps a value that all share exact, even an absent one.
        gaps = np.subtract(values, values[first][groups], out=np.zeros(len(values)), where=np.isfinite(values))
        weight = weights.get(name, weights["age"])
        total = np.bincount(groups, weight)
        mean = values[first] + np.bincount(groups, weight * gaps) / np.where(total > 0, total, 1.0)
        columns[name] = np.round(mean) if name in _WHOLE_YEARS else mean
    return ModelPoints(id=np.arange(1, len(first) + 1).astype(str), **columns)


def with_some_ungrouped(
    points: ModelPoints, policies: ModelPoints, groups: np.ndarray, chosen: np.ndarray
) -> ModelPoints:
    """The model points less the amounts of the chosen policies, followed by those policies."""
    others = groups[~chosen]
    amounts = {name: np.bincount(others, getattr(policies, name)[~chosen], len(points)) for name in _SUMMED}
    return replace(points, **amounts).take(np.unique(others)).followed_by(policies.take(chosen))


def group_numbers(policies: ModelPoints, keys: Keys) -> np.ndarray:
    """The row of each policy's model point."""
    table = {name: getattr(policies, name) for name in (*ALWAYS_KEYS, *_FLAGS, *keys.by)}
    table["has death_floor"] = policies.death_floor > 0
    for name, width in keys.bands.items():
        table[name] = np.floor(getattr(policies, name) / width + 1e-9)  # 0.03 / 0.01 falls just short of 3
    # No term, or a rate left to the lapse table, cannot be averaged with one that is given.
    given = {name: np.isfinite(getattr(policies, name)) for name in _NUMERIC}
    table |= {f"has {name}": flags for name, flags in given.items() if flags.any() and not flags.all()}
    varying = {name: values for name, values in table.items() if (values != values[0]).any()}
    if not varying:
        return np.zeros(len(policies), int)
    return pd.DataFrame(varying).groupby(list(varying), dropna=False).ngroup().to_numpy()


def _weights(policies: ModelPoints) -> dict[str, np.ndarray]:
    """What each column is averaged on. The others go as the age does: on reserves and a year's premium."""
    units = policies.unit_reserve + policies.premium * policies.unit_premium_share
    euros = policies.reserve + policies.premium * (1 - policies.unit_premium_share)
    return {
        "age": euros + units,
        **dict.fromkeys(("unit_loading", "retrocession_rate"), units),
        **dict.fromkeys(("expense_per_policy", "unit_expense_share"), policies.count),
        **dict.fromkeys(("guaranteed_rate", "guarantee_term", "loading", "profit_share", "served_rate"), euros),
        **dict.fromkeys(
            ("premium_term", "premium_loading", "premium_commission_rate", "unit_premium_share"), policies.premium
        ),
    }
