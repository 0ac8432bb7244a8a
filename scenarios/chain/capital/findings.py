"""The findings of a solvency run: the defaults that were used, and the figures that need explaining."""

import math
from collections.abc import Iterator

import numpy as np

from alm.solvency.assessment import Assessment
from alm.solvency.investments import Holding, asset_falls, spread_fall
from alm.solvency.tree import RISKS
from esg.findings import Finding, caution, note
from scenarios.case.case import Case
from scenarios.chain.capital.company import lacks_issuer, mcr_floor, not_modelled
from scenarios.chain.capital.curves import Basis

_MATERIAL_RISKS = ("health_catastrophe", "life_expense", "health_expense")
_MATERIAL_EXCESS = 1.02


def on_basis(basis: Basis) -> Iterator[str]:
    inputs = basis.inputs
    if inputs.table is not None:
        yield note(
            "table_rescaled",
            "A ready table cannot be refitted: it is rescaled to each shocked curve, with its volatilities unchanged. "
            f"Past {inputs.table.maturities()} years, its first curve is extended at its last forward rate.",
        )
    if inputs.case.market.volatility_adjustment and not (inputs.case.market.curve and "va" in basis.built.parameters):
        yield caution(
            "va_unknown",
            "The curve does not say whether it holds a volatility adjustment, and is taken to hold none. "
            "Give swap rates with curve.va, or EIOPA's workbook, or set market.volatility_adjustment to false.",
        )
    lines = inputs.required_book().assets.derivatives
    rated = set(lines.counterparty[lines.rating != ""].tolist()) - {""}
    if (unrated := (lines.rating == "") & ~np.isin(lines.counterparty, list(rated))).any():
        text = f"{unrated.sum():,} derivative(s) have no rating, so their counterparty is taken to be an unrated bank."
        yield caution("unrated_counterparty", f"{text} Their notional is {np.abs(lines.notional[unrated]).sum():,.2f}.")
    yield from basis.findings.warnings


def on_assessment(assessment: Assessment, case: Case) -> Iterator[Finding]:
    yield from _on_holdings(assessment, case)
    yield from _on_the_company(assessment, case)
    yield from _on_gross_charges(assessment, case)


def _worth(holdings: list[Holding]) -> float:
    return sum(holding.market_value for holding in holdings)


def _on_holdings(assessment: Assessment, case: Case) -> Iterator[Finding]:
    """A finding for each default that replaced a missing input. Its amount is the market value concerned."""
    keys, position, limit = case.solvency, assessment.position, assessment.regime.symmetric_adjustment_limit
    held = [holding for holding in position.holdings if holding.market_value > 0]
    equity = [holding for holding in held if holding.kind == "equity"]
    unrated = [bond for bond in held if bond.kind == "bond" and not bond.rating and spread_fall(bond.category, None, 1)]
    untyped = [holding for holding in equity if not holding.category]
    for code, kind, lines, treatment in (
        ("unrated_bonds", "bond", unrated, "have no rating, and are charged as unrated (DR 176(4))"),
        ("untyped_equity", "equity", untyped, "have no equity_type, and are charged as type 2 (DR 168(3))"),
        (
            "no_issuer",
            "asset",
            list(filter(lacks_issuer, held)),
            "have no issuer, and are left out of concentration risk",
        ),
    ):
        if own := [line for line in lines if not line.unit_linked]:
            yield caution(code, f"{len(own):,} {kind} line(s), worth {_worth(own):,.2f}, {treatment}.", _worth(own))
    for code, lines, key, treatment in (
        ("unrated_bonds", unrated, "bond_rating", "the bonds behind units are charged as unrated"),
        ("untyped_equity", untyped, "equity_type", "the equity behind units is charged as type 2"),
    ):
        if in_units := [line for line in lines if line.unit_linked]:
            yield caution(code, f"solvency.unit_linked.{key} is not given, so {treatment}.", _worth(in_units))
    if position.cash > 0 and keys.cash_rating is None:
        text = "solvency.cash_rating is not given, so the cash is taken to be at one unrated bank (DR 199)."
        yield caution("unrated_cash", text, position.cash)
    if equity and keys.symmetric_adjustment is None:
        text = (
            "solvency.symmetric_adjustment is not given, so equity is shocked without it. EIOPA publishes it monthly."
        )
        yield caution("symmetric_adjustment", text, _worth(equity))
    elif abs(keys.symmetric_adjustment or 0.0) > limit:
        text = f"solvency.symmetric_adjustment is beyond the legal limit of ±{limit:.0%}, which is used in its place."
        yield note("symmetric_adjustment", text)


def _on_the_company(assessment: Assessment, case: Case) -> Iterator[Finding]:
    if mcr_floor(case) is None:
        text = "The MCR has no absolute floor: give solvency.mcr_floor, or money_unit for a date from 31 December 2022."
        yield caution("no_mcr_floor", text)
    missing = [name for name in not_modelled(assessment, case.solvency) if name in _MATERIAL_RISKS]
    if labels := ", ".join(f"{RISKS[name].label.lower()} ({name})" for name in missing):
        text = f"The SCR leaves out risks that are not modelled: {labels}. solvency.given can supply them."
        yield caution("risks_not_modelled", text)
    if assessment.statutory_equity < -1e-5 * sum(line.provision for line in assessment.position.lines):
        yield caution(
            "negative_equity",
            f"Statutory equity is {assessment.statutory_equity:,.2f}. Subordinated debt and other liabilities are paid "
            "for out of the case's assets: check that those include them.",
            -assessment.statutory_equity,
        )
    if math.isnan(assessment.figures["ratio"]):
        text = "The SCR is nil, because no scenario of the standard formula lowers own funds. There is thus no ratio."
        yield caution("no_ratio", text)
    elif math.isnan(assessment.figures["mcr_ratio"]):
        yield note("no_mcr_ratio", "The MCR is nil, so there is no ratio to it.")


def _on_gross_charges(assessment: Assessment, case: Case) -> Iterator[Finding]:
    """Explain a gross market charge that is larger than the fall in the assets, as it surprises a reader."""
    holdings = assessment.position.holdings
    adjustment = assessment.regime.bounded_adjustment(case.solvency.symmetric_adjustment)
    values = np.array([holding.market_value for holding in holdings])
    for risk, falls in asset_falls(holdings, adjustment).items():
        if risk in case.solvency.given or risk not in assessment.stated_charges:
            continue
        gross, fall = float(assessment.stated_charges[risk].gross), float(falls @ values)
        if gross > _MATERIAL_EXCESS * fall > 0:
            yield note(
                "gross_above_fall",
                f"The gross charge for {RISKS[risk].label.lower()} risk is {gross / fall:.2f} times the fall in the "
                "assets. The gross charge holds discretionary benefits at their value before the shock, but guaranteed "
                "benefits still move: lower served rates raise dynamic lapses, which bring them forward and cut the "
                "margins still to come.",
                gross - fall,
            )
