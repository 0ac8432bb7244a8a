"""The inputs on the way from the closing that was expected to the one that came, after each step."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from alm import Book
from liabilities.grouping import group_points
from scenarios.case.case import Case
from scenarios.case.shock import Shock
from scenarios.chain import Inputs, load_inputs
from scenarios.chain.shocks import shocked
from scenarios.common.findings import blaming
from scenarios.tasks.change.closing import Closing
from scenarios.tasks.change.differences import differences, differing_columns
from scenarios.tasks.change.keys import with_keys_of
from scenarios.tasks.change.steps import BOOK, MARKET, ORDER, OTHER
from scenarios.tasks.change.walk import on_mixed_market

_POLICIES = "liabilities.model_points"
_RULES = ("assumptions", "management")
_PRICING = ("curve", "scenarios", "inflation", "credit")
_BONDS = {"assets.bonds", "assets.inventory", "assets.look_through"}
_WITH_THE_CURVE = ("valuation_date", "curve.method", "solvency.regime", "solvency.other_regime_va", "solvency.va_2027")
"""The capital calculation builds the curve again, and needs these keys to be those of its quotes."""


def policies_of(closing: Closing) -> pd.DataFrame | None:
    keys = closing.case.liabilities
    return keys and closing.table(keys.model_points)


def written_since(old: Closing, expected: Closing, new: Closing, years: float) -> np.ndarray:
    """Mark the model points of `new` that were written after `old`.

    Their seniority fits in the time that has passed. As a seniority is often rounded down or left out, they also need
    an id that `old` lacks, unless it is under the whole years passed and the table has greater ones.
    """
    before, after = policies_of(old), policies_of(new)
    if before is None or after is None or (len(before) == len(after) and not differing_columns(before, after)):
        return np.zeros(0, bool)
    seniority = after["seniority"].fillna(0.0).to_numpy() if "seniority" in after else np.zeros(len(after))
    written = (seniority < math.floor(years)) & seniority.any()
    known = {name for table in (before, policies_of(expected)) if table is not None for name in _ids(table)}
    if (is_known := _ids(after).isin(known).to_numpy()).any():
        written |= (seniority <= max(years, 0.0)) & ~is_known
    return np.zeros(0, bool) if written.all() else written


def _ids(policies: pd.DataFrame) -> pd.Series:
    return policies["id"].fillna("") if "id" in policies else pd.Series([""] * len(policies))


class Route:
    def __init__(self, expected: Closing, new: Closing, edited: Collection[str | None], written: np.ndarray) -> None:
        """`edited` holds the steps in which the two closings differ as stated, and `written` marks new business."""
        self.expected, self.new, self._edited, self._written = expected, new, edited, written
        found = {change.key: change.step for change in differences(expected, new)}
        if written.any():
            found[_POLICIES] = "new_business" if self._has_only_new_rows() else "liabilities"
        self._causes = {key: step for key, step in found.items() if step in (*BOOK, *MARKET, OTHER)}
        self.steps_by_key = {key: self._host(step) for key, step in self._causes.items()}
        self.steps = set(self.steps_by_key.values())
        if written.any():
            self.steps.add("new_business")
        if "valuation_date" in found:
            self.steps.add("liabilities")
        self._read: dict[tuple[str, ...], Inputs] = {}

    def after(self, step: str) -> Inputs:
        """Return the inputs once that step and all those before it have been taken."""
        taken = ORDER[: ORDER.index(step) + 1]
        pending = [key for key, host in self.steps_by_key.items() if host not in taken]
        if "curve" not in taken:
            pending += _WITH_THE_CURVE
        case = with_keys_of(self.new.case, self.expected.unshocked.case, pending)
        with blaming(self.new.case.name):
            owner = self._with_new_business(pending) if step == "new_business" else self._balance_sheet(pending)
            if step == "liabilities" and "assets" in self.steps:
                owner = replace(owner, book=self._on_expected_assets(owner))

        def side(name: str) -> Inputs:
            return (self.new if self._host(name) in taken else self.expected).unshocked

        return shocked(replace(on_mixed_market(owner, side), va_2027=side("curve").va_2027), case)

    def _host(self, step: str) -> str:
        """Time alone moves some inputs, such as indexed expenses. Left as they were, they get no step of their own."""
        if step in self._edited or step in ("scenarios", "shock") or step not in (*_RULES, *MARKET):
            return step
        return "liabilities" if step in _RULES else "curve"

    def _has_only_new_rows(self) -> bool:
        before, after = policies_of(self.expected), policies_of(self.new)
        if before is None or after is None:
            return False
        return len(before) == (~self._written).sum() and not differing_columns(before, after[~self._written])

    def _balance_sheet(self, pending: Iterable[str]) -> Inputs:
        """Read the new closing's assets and liabilities, under the assumptions and rules that are still pending.

        Bonds with new market values are fitted on the new curve, so that the step of the curve revalues them. Bonds
        whose stated values have not changed keep those values on either curve.
        """
        steps = _RULES if self._causes.keys() & _BONDS else (*_RULES, *_PRICING)
        keys = tuple(key for key in pending if self._causes.get(key) in steps)
        if any(self._causes[key] == "curve" for key in keys):
            keys += ("curve.method", "solvency.va_2027")
        if keys not in self._read:
            case = with_keys_of(self.new.case, self.expected.case, keys).model_copy(update={"shock": Shock()})
            self._read[keys] = load_inputs(case) if keys else self.new.unshocked
        return self._read[keys]

    def _with_new_business(self, pending: Iterable[str]) -> Inputs:
        expected, read = self.expected.unshocked, self._balance_sheet(pending)
        points = (read.policies or read.required_book().liabilities.points).take(self._written)
        if read.case.grouping is not None:
            points = group_points(points, read.case.grouping)
        book = expected.required_book()
        liabilities = replace(book.liabilities, points=book.liabilities.points.followed_by(points))
        cash = book.assets.cash + float(points.reserve.sum()) * ("assets" in self.steps)
        return replace(expected, book=replace(book, assets=replace(book.assets, cash=cash), liabilities=liabilities))

    def _on_expected_assets(self, owner: Inputs) -> Book:
        """A reserve that differs from the expected one brings as much cash, so that statutory own funds stay."""
        book, expected = owner.required_book(), self.expected.unshocked.required_book()
        more = _owed(book, self.new.case) - _owed(expected, self.expected.case)
        return replace(book, assets=replace(expected.assets, cash=expected.assets.cash + more))


def _owed(book: Book, case: Case) -> float:
    """Return the statutory provisions that the general fund's assets cover."""
    protection = sum(keys.provision for _, keys in case.protection or () if keys is not None)
    return book.assets.book_value() - book.own_funds() + protection
