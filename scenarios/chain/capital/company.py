"""What a case says of the company beyond its book, the charges that are formulas, and what is missing."""

from dataclasses import replace

from alm.solvency.assessment import Assessment, Company
from alm.solvency.counterparty import default_probability, type1_charge, type2_charge
from alm.solvency.derivatives import Exposure, exposures
from alm.solvency.investments import Holding, can_concentrate, credit_quality_step
from alm.solvency.position import LIFE, Business, Loss, Position
from alm.solvency.protection import premium_and_reserve_charge
from alm.solvency.regulation import capital
from alm.solvency.regulation.regimes import Regime
from alm.solvency.requirements import Tiers, Turnover
from alm.solvency.run_off import LOST_MARGINS, Driver, ancestry
from alm.solvency.tree import Charge
from liabilities.protection import Incapacity
from scenarios.case.case import Case
from scenarios.case.solvency import Solvency
from scenarios.chain.capital.revaluation import Revaluations
from scenarios.common.findings import blaming
from scenarios.inputs.units import find_unit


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
        mcr_floor=mcr_floor(case) or 0.0,
        given={name: Charge(charge.gross, charge.net) for name, charge in keys.given.items()},
        drivers=_drivers(keys),
    )

    def completed(on: Revaluations, simulated: Position) -> Position:
        elsewhere = sum(line.market_value for line in simulated.holdings if line.category == "at_bank")
        parties = exposures(on.book.assets.derivatives, simulated.derivatives, simulated.losses, regime)
        amounts = _default_charges(keys, simulated.cash + elsewhere, parties)
        if isinstance(product := on.inputs.protection.get("incapacity"), Incapacity):
            on_premiums = regime.income_premium_deviation if keys.premium_deviation is None else keys.premium_deviation
            amounts["health_premium_reserve"] = premium_and_reserve_charge(
                product, on.inputs.curve(), company.turnover.non_life_premiums, on_premiums, keys.reserve_deviation
            )
        return replace(simulated, losses={**simulated.losses, **{name: Loss(x, x) for name, x in amounts.items()}})

    basic = revaluations.without_va
    without_va = None if basic is revaluations else completed(basic, basic.position(regime, with_market=False))
    assessment = Assessment(completed(revaluations, position), regime, company, without_va=without_va)
    with blaming("solvency.drivers"):
        _ = assessment.risk_margins
    return assessment


def _drivers(keys: Solvency) -> dict[str, Driver]:
    free = [risk for risk in LOST_MARGINS if not keys.drivers.keys() & set(ancestry(risk))]
    return dict.fromkeys(free, keys.lapse_driver) | keys.drivers


def _default_charges(keys: Solvency, cash: float, derivatives: list[Exposure]) -> dict[str, float]:
    owed: list[tuple[float, str | None, bool]] = [(max(cash, 0.0), keys.cash_rating, True)]
    owed += [(party.loss_given_default, party.rating, True) for party in derivatives]
    owed += [(party.loss_given_default, party.rating, False) for party in keys.counterparties]
    chances = [default_probability(credit_quality_step(rating or ""), bank=bank) for _, rating, bank in owed]
    charges = {
        "default_type1": type1_charge([loss for loss, _, _ in owed], chances),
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


def mcr_floor(case: Case) -> float | None:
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
    if "concentration" not in position.losses and any(map(lacks_issuer, position.holdings)):
        reasons["concentration"] = "some lines have no issuer, and no other is above its threshold"
    given = set(keys.given)
    return {name: reason for name, reason in reasons.items() if not given & set(ancestry(name))}


def lacks_issuer(holding: Holding) -> bool:
    return can_concentrate(holding) and not holding.issuer
