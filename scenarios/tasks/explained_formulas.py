"""What a case's formulas read and gave on one path, for `alm explain`."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from alm import Book
from alm.formulas.results import Evaluated
from scenarios.common.findings import InputError
from scenarios.inputs.text import quoted

POINTS_SHOWN = 3
MOST_POINTS_SHOWN = 100
COLUMNS = ("year", "formula", "subject", "quantity", "value")


def watched_rows(book: Book, asked: Sequence[str]) -> list[int]:
    """The model points asked for, by id or else by row from 1. By default, the largest under the formula of lapses."""
    points, has_formula = book.liabilities.points, book.policy.formulas.dynamic_lapse is not None
    lapsing = ~points.is_annuity() & (points.surrenderable > 0) & has_formula
    lapsing &= ~np.isin(points.product, list(book.liabilities.dynamic_lapses_by_product))
    lapsing &= points.reserve + points.premium * (1 - points.unit_premium_share) > 0
    if not asked:
        largest = np.argsort(-points.reserve, kind="stable")
        return largest[lapsing[largest]][:POINTS_SHOWN].tolist()
    if len(asked) > MOST_POINTS_SHOWN:
        raise InputError(f"--model-point: at most {MOST_POINTS_SHOWN} model points can be shown.")
    names = [str(name) or str(row) for row, name in enumerate(points.id.tolist(), 1)]
    for name in map(str, asked):
        if name not in names:
            near = "".join(
                f" Did you mean {quoted(each)}?" for each in difflib.get_close_matches(name, names[:5000], 1)
            )
            raise InputError(f"--model-point {quoted(name)}: no model point has this id.{near}")
        if not lapsing[names.index(name)]:
            cause = (
                "does not apply to this model point" if has_formula else "is not given, and only it goes by model point"
            )
            raise InputError(f"--model-point {quoted(name)}: policy.formulas.dynamic_lapse {cause}.")
    return [names.index(str(name)) for name in asked]


def of_year(evaluations: Iterable[Evaluated], year: int) -> list[dict[str, Any]]:
    fields = ("formula", "subject", "inputs", "result", "applied")
    return [{name: getattr(each, name) for name in fields} for each in evaluations if each.year == year]


def table_rows(evaluations: Iterable[Evaluated]) -> Iterator[tuple[Any, ...]]:
    """Under `COLUMNS`: the inputs of each evaluation, then its result and what was applied."""
    for each in evaluations:
        for quantity, value in (each.inputs | {"result": each.result, "applied": each.applied}).items():
            yield each.year, each.formula, each.subject, quantity, value
