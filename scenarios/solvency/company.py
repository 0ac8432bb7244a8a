"""What a case says of the company beyond its book, the charges that are formulas, and what is missing."""

from collections.abc import Iterator
from dataclasses import replace

from alm.solvency.assessment import Assessment, Company
from alm.solvency.counterparty import default_probability, type1_charge, type2_charge
from alm.solvency.investments import Holding, can_concentrate, credit_quality_step, spread_fall
from alm.solvency.position import LIFE, Business, Loss, Position
from alm.solvency.protection import premium_and_reserve_charge
from alm.solvency.regulation import capital
from alm.solvency.regulation.regimes import Regime
from alm.solvency.requirements import Tiers, Turnover
from alm.solvency.run_off import ancestry
from alm.solvency.tree import RISKS, Charge
from liabilities.protection import Incapacity
from scenarios.case.case import Case
from scenarios.case.solvency import Solvency
from scenarios.findings import blaming
from scenarios.inputs.units import find_unit
from scenarios.solvency.revaluation import Revaluations


def assess(revaluations: Revaluations, regime: Regime) -> Assessment:
    case, position = revaluations.inputs.case, revaluations.position(regime)
    keys, funds = case.solvency, case.solvency.own_funds
    company = Company(
        turnover=_turnover(keys, position),
        receivables=(keys.receivables or 0.0) + keys.overdue_receivables,
        other_liabilities=keys.other_liabilities,
        share_capital=funds.share_capital,
        subordinated=Tiers(0.0, funds.restricted_tier1, funds.tier2, funds.tier3),
        foreseeable_dividends=funds.foreseeable_dividends,
        future_profits=keys.future_profits,
        mcr_floor=_mcr_floor(case) or 0.0,
        given={name: Charge(charge.gross, charge.net) for name, charge in keys.given.items()},
        drivers=keys.drivers,
    )
    amounts = _default_charges(keys, position.cash)
    if isinstance(product := revaluations.inputs.protection.get("incapacity"), Incapacity):
        premiums, deviations = company.turnover.non_life_premiums, (keys.premium_deviation, keys.reserve_deviation)
        curve = revaluations.inputs.curve()
        amounts["health_premium_reserve"] = premium_and_reserve_charge(product, curve, premiums, *deviations)
    losses = {name: Loss(amount, amount) for name, amount in amounts.items()}
    assessment = Assessment(replace(position, losses={**position.losses, **losses}), regime, company)
    with blaming("solvency.drivers"):
        _ = assessment.risk_margins
    return assessment


def _default_charges(keys: Solvency, cash: float) -> dict[str, float]:
    exposures = [(max(cash, 0.0), keys.cash_rating, True)]
    exposures += [(party.loss_given_default, party.rating, False) for party in keys.counterparties]
    chances = [default_probability(credit_quality_step(rating or ""), bank=bank) for _, rating, bank in exposures]
    charges = {
        "default_type1": type1_charge([loss for loss, _, _ in exposures], chances),
        "default_type2": type2_charge(keys.receivables or 0.0, keys.overdue_receivables),
    }
    return {name: charge for name, charge in charges.items() if charge}


def _turnover(keys: Solvency, position: Position) -> Turnover:
    def first_year(kind: str, *businesses: Business) -> float:
        return sum(float(line.flows[kind][0]) for line in position.lines if line.business in businesses)

    amounts = {
        "life_premiums": first_year("premiums", "with_profit", "other_life", "health"),
        "non_life_premiums": first_year("premiums", "health_non_slt"),
        "unit_linked_expenses": first_year("expenses", "unit_linked"),
    }
    given = keys.turnover.model_dump(exclude_none=True)
    previous = {f"previous_{name}": given.get(name, amounts[name]) for name in amounts if name.endswith("premiums")}
    return Turnover(**amounts | previous | given)


def _mcr_floor(case: Case) -> float | None:
    dated = case.valuation_date is not None and case.valuation_date >= capital.MCR_FLOOR_START
    if case.solvency.mcr_floor is None and dated and case.money_unit and (unit := find_unit(case.money_unit)):
        return capital.MCR_FLOOR_EUROS / 10**unit.power
    return case.solvency.mcr_floor


def not_modelled(assessment: Assessment, keys: Solvency) -> dict[str, str]:
    """The risks that may exist and have no figure, each with its reason."""
    position = assessment.position
    businesses = {line.business for line in position.lines}
    reasons = {"non_life": "the book holds no non-life business", "intangible": "the book holds no intangible asset"}
    if businesses - set(LIFE):
        reasons["health_catastrophe"] = "it rests on exposures by country and event that a book does not hold"
    if keys.receivables is None and not keys.overdue_receivables:
        reasons["default_type2"] = "solvency.receivables is not given"
    if businesses & set(LIFE) and "life_expense" not in position.losses:
        reasons["life_expense"] = "the life policies have no expenses"
    if businesses & {"health", "health_annuities"} and "health_expense" not in position.losses:
        reasons["health_expense"] = "the health policies have no expenses"
    if "concentration" not in position.losses and any(map(_lacks_issuer, position.holdings)):
        reasons["concentration"] = "some lines have no issuer, and no other is above its threshold"
    given = set(keys.given)
    return {name: reason for name, reason in reasons.items() if not given & set(ancestry(name))}


def _lacks_issuer(holding: Holding) -> bool:
    return can_concentrate(holding) and not holding.issuer


def warnings(assessment: Assessment, case: Case) -> Iterator[str]:
    """Each default that stood in for something the case does not say."""
    keys, position, limit = case.solvency, assessment.position, assessment.regime.symmetric_adjustment_limit
    held = [holding for holding in position.holdings if holding.market_value > 0]
    equity = [holding for holding in held if holding.kind == "equity"]
    unrated = [bond for bond in held if bond.kind == "bond" and not bond.rating and spread_fall(bond.category, None, 1)]
    untyped = [holding for holding in equity if not holding.category]
    gaps = {
        "have no rating, and are charged as unrated (DR 176(4))": ("bond", [x for x in unrated if not x.unit_linked]),
        "have no equity_type, and are charged as type 2 (DR 168(3))": (
            "equity",
            [x for x in untyped if not x.unit_linked],
        ),
        "have no issuer, and are left out of concentration risk": ("asset", list(filter(_lacks_issuer, held))),
    }
    for treatment, (kind, lines) in gaps.items():
        if lines:
            yield f"{len(lines):,} {kind} line(s), worth {sum(x.market_value for x in lines):,.2f}, {treatment}."
    if any(holding.unit_linked for holding in unrated):
        yield "solvency.unit_linked.bond_rating is not given, so the bonds behind units are charged as unrated."
    if any(holding.unit_linked for holding in untyped):
        yield "solvency.unit_linked.equity_type is not given, so the equity behind units is charged as type 2."
    if position.cash > 0 and keys.cash_rating is None:
        yield "solvency.cash_rating is not given, so the cash is taken to be at one unrated bank (DR 199)."
    if equity and keys.symmetric_adjustment is None:
        yield "solvency.symmetric_adjustment is not given, so equity is shocked without it. EIOPA publishes it monthly."
    elif abs(keys.symmetric_adjustment or 0.0) > limit:
        yield f"solvency.symmetric_adjustment is beyond the legal limit of ±{limit:.0%}, which is used in its place."
    if _mcr_floor(case) is None:
        yield "The MCR has no absolute floor: give solvency.mcr_floor, or money_unit for a date from 31 December 2022."
    if labels := [
        f"{RISKS[name].label.lower()} ({name})" for name in not_modelled(assessment, keys) if name in _MATERIAL
    ]:
        yield f"The SCR leaves out risks that are not modelled: {', '.join(labels)}. solvency.given can supply them."
    if assessment.statutory_equity < -1e-5 * sum(line.provision for line in position.lines):
        yield (
            f"Statutory equity is {assessment.statutory_equity:,.2f}. Subordinated debt and other liabilities are paid "
            "for out of the case's assets: check that those include them."
        )


_MATERIAL = ("health_catastrophe", "life_expense", "health_expense")
