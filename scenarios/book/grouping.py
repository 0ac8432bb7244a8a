"""A case's `[grouping]`, applied to its policies."""

from dataclasses import replace

from alm import Book
from liabilities.grouping import ALWAYS_KEYS, group_points
from scenarios.case.reading import GroupingKeys
from scenarios.common.findings import Findings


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
    return ", ".join([*dict.fromkeys(name for name in (*ALWAYS_KEYS, *keys.by) if name not in keys.bands), *bands])
