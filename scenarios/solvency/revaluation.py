"""The standard formula's scenarios, each a full revaluation on the draws of the base."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

import alm
from alm.solvency import savings
from alm.solvency.investments import Holding, asset_falls, concentration_falls, currency_falls
from alm.solvency.position import NO_LOSS, Loss, Position
from alm.solvency.protection import protection_losses
from alm.solvency.regulation import underwriting
from alm.solvency.regulation.regimes import Regime
from esg.sampling import Floats
from esg.table import ScenarioTable
from scenarios.chain import Chain, Inputs
from scenarios.findings import InputError, blaming
from scenarios.solvency.curves import Basis, on_curve


@dataclass(frozen=True, eq=False)
class Revaluations:
    """A case on one curve. No scenario is run twice, whatever the regimes asked for."""

    basis: Basis
    chain: Chain

    @cached_property
    def inputs(self) -> Inputs:
        given = self.basis.inputs
        if not self.basis.changes:
            return given
        moved = on_curve(given, self.basis.curve)
        book = savings.at_same_market_values(given.required_book(), given.opening_prices(), moved.opening_prices())
        return replace(moved, book=book)

    @cached_property
    def book(self) -> alm.Book:
        return self.inputs.required_book()

    @cached_property
    def base(self) -> alm.Valuation:
        return self.chain.value(self.inputs)

    @cached_property
    def holdings(self) -> tuple[Holding, ...]:
        labels = self.inputs.case.solvency.unit_linked.model_dump(exclude_none=True)
        return savings.holdings_of(self.book, self.inputs.opening_prices(), savings.UnitFund(**labels))

    def position(self, regime: Regime) -> Position:
        base, limit = self.base, regime.symmetric_adjustment_limit
        adjustment = float(np.clip(self.inputs.case.solvency.symmetric_adjustment or 0.0, -limit, limit))
        falls = asset_falls(self.holdings, adjustment) | {"concentration": concentration_falls(self.holdings)}
        losses = {name: self._after_falls(shares) for name, shares in falls.items() if shares.any()}
        if currencies := currency_falls(self.holdings).values():
            pairs = ((self._after_falls(shares), self._after_falls(-shares)) for shares in currencies)
            losses["currency"] = sum((max(NO_LOSS, *pair, key=_severity) for pair in pairs), NO_LOSS)
        return Position(
            self.holdings,
            self.book.assets.cash,
            savings.lines_of(base),
            self.basis.basic,
            losses | self._underwriting_losses | self._rate_losses(regime),
            base.surplus_funds,
            self.book.policy.tax.rate,
            savings.sampling_of(base),
        )

    @cached_property
    def _done(self) -> dict[object, Loss]:
        return {}

    def _loss(self, shocked: Inputs) -> Loss:
        return savings.loss_between(self.base, self.chain.value(shocked))

    def _after_falls(self, shares: Floats) -> Loss:
        if (key := shares.tobytes()) not in self._done:
            self._done[key] = self._loss(
                replace(self.inputs, book=savings.after_falls(self.book, self.holdings, shares))
            )
        return self._done[key]

    def _rate_losses(self, regime: Regime) -> dict[str, Loss]:
        losses = {}
        for name, curve in self.basis.shocked(regime).items():
            if curve not in self._done:
                moved = on_curve(self.inputs, curve)
                book = savings.after_rate_move(self.book, self.inputs.opening_prices(), moved.opening_prices())
                try:
                    self._done[curve] = self._loss(replace(moved, book=book))
                except InputError as error:
                    raise InputError(*(f"On the curve of {name}: {problem}" for problem in error.problems)) from error
            losses[name] = self._done[curve]
        return losses

    @cached_property
    def _underwriting_losses(self) -> dict[str, Loss]:
        losses = protection_losses(self.inputs.protection, self.inputs.curve())
        for name, scenario in underwriting.LIFE.items():
            exposed = self._exposed_points(name)
            if exposed.any():
                if scenario.only_where_costly:
                    exposed &= self._on_first_block(self._stressed(exposed, scenario)) > self._unstressed_points
                loss = (
                    self._loss(replace(self.inputs, book=self._stressed(exposed, scenario)))
                    if exposed.any()
                    else NO_LOSS
                )
                losses[name] = losses.get(name, NO_LOSS) + loss
        return losses

    def _exposed_points(self, risk: str) -> np.ndarray:
        points = self.book.liabilities.points
        annuities, everyone = points.is_annuity(), np.ones(len(points), bool)
        if risk == "life_revision":
            return annuities & (points.deferral == 0) & self.inputs.case.solvency.revisable_annuities
        if risk == "life_expense":
            return everyone & (self.base.totals.value("expenses", "asset_expenses", "unit_expenses") > 0)
        return ~annuities if risk.startswith("life_lapse") else everyone & (risk != "life_disability")

    def _stressed(self, points: np.ndarray, scenario: underwriting.Scenario) -> alm.Book:
        return self.book.with_stress(savings.stress_on(points, scenario.stress))

    @cached_property
    def _unstressed_points(self) -> Floats:
        return self._on_first_block(self.book)

    @cached_property
    def _first_block(self) -> ScenarioTable:
        return self.chain.paths(self.inputs).block(0)

    def _on_first_block(self, book: alm.Book) -> Floats:
        """Each model point's best estimate on a few hundred paths: enough to tell whether a shock raises it."""
        with blaming(self.inputs.case.name):
            projection = alm.project(book, self._first_block)
            return savings.best_estimates_by_point(alm.summarise(book, [projection]))


def _severity(loss: Loss) -> tuple[float, float]:
    return float(np.mean(loss.net)), float(np.mean(loss.gross))
