"""Policies merged by stated keys. Amounts add up, and all else is averaged on what it applies to."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd

from alm import Book
from liabilities import ModelPoints
from scenarios.case.reading import GroupingKeys
from scenarios.findings import Findings

_SUMMED = ("reserve", "unit_reserve", "premium", "annuity", "count", "death_floor")
_NUMERIC = [column.name for column in fields(ModelPoints) if not isinstance(column.default, str)]
_ALWAYS_KEYS = ("product", "kind", "sex", "guarantee")
"""Texts have no mean."""
_FLAGS = ("surrenderable", "group_pension")
_WHOLE_YEARS = ("term", "guarantee_term", "premium_term", "deferral", "penalty_term")


def grouped_book(book: Book, keys: GroupingKeys, findings: Findings) -> Book:
    policies = book.liabilities.points
    points = group_points(policies, keys)
    findings.understood.append(
        f"Grouping: {len(policies):,} rows in {len(points):,} model points, by {grouped_by(keys)}. They hold "
        f"{points.count.sum():,.12g} policies and reserves of {(points.reserve + points.unit_reserve).sum():,.2f}."
    )
    return replace(book, liabilities=replace(book.liabilities, points=points))


def grouped_by(keys: GroupingKeys) -> str:
    bands = [f"{name} in bands of {width:g}" for name, width in keys.bands.items()]
    return ", ".join([*dict.fromkeys(name for name in (*_ALWAYS_KEYS, *keys.by) if name not in keys.bands), *bands])


def group_points(policies: ModelPoints, keys: GroupingKeys) -> ModelPoints:
    """One model point for each combination of the keys, in their order."""
    groups = group_numbers(policies, keys)
    first = np.unique(groups, return_index=True)[1]
    weights = _weights(policies)
    columns = {name: getattr(policies, name)[first] for name in _ALWAYS_KEYS}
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


def group_numbers(policies: ModelPoints, keys: GroupingKeys) -> np.ndarray:
    """The row of each policy's model point."""
    table = {name: getattr(policies, name) for name in (*_ALWAYS_KEYS, *_FLAGS, *keys.by)}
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
        "expense_per_policy": policies.count,
        **dict.fromkeys(("guaranteed_rate", "guarantee_term", "loading", "profit_share", "served_rate"), euros),
        **dict.fromkeys(
            ("premium_term", "premium_loading", "premium_commission_rate", "unit_premium_share"), policies.premium
        ),
    }
