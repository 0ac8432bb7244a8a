"""Reinvestment towards a target duration. A duration is the mean date of the present values of the flows."""

from alm.loop.accounts import Year
from alm.loop.records import FLOATING, FLOW, BondBook, Fund, Rules
from esg.compiled import inlined
from esg.sampling import Floats


@inlined
def _dated_value(bonds: BondBook, rules: Rules, year: int) -> float:
    """The bonds' market value times their duration. A floating bond has none."""
    dated = 0.0
    for index in range(len(bonds.groups)):
        if bonds.groups[index].kind != FLOATING:
            flows, prices = bonds.totals[index, FLOW, year + 1 :], bonds.prices[index, FLOW]
            for ahead in range(max(rules.last_opening_flow - year, rules.longest_purchase)):
                dated += (ahead + 1) * flows[ahead] * prices[ahead]
    return dated


@inlined
def _maturity_for(duration: float, prices: Floats, level: float, longest: int) -> tuple[int, float]:
    """The first maturity whose par bond reaches that duration, and its weight beside the bond of a year less."""
    annuity = dated = shorter = 0.0
    for years in range(1, longest + 1):
        price = prices[years - 1] / level
        annuity, dated = annuity + price, dated + years * price
        reached = (1.0 - price) / annuity * dated + years * price
        if reached >= duration:
            return years, (duration - shorter) / (reached - shorter) if years > 1 else 1.0
        shorter = reached
    return longest, 1.0


@inlined
def aim_at_duration(fund: Fund, bonds: BondBook, rules: Rules, amount: float, year: int) -> None:
    """Set the maturities that this amount will buy. Each rung of the ladder is laid out as two, a year apart."""
    wanted = (rules.target_duration * (fund.bonds_value + amount) - _dated_value(bonds, rules, year)) / amount
    for index in range(0, len(bonds.rungs), 2):
        shorter, longer = bonds.rungs[index], bonds.rungs[index + 1]
        prices, level = bonds.prices[longer.group, FLOW], bonds.groups[longer.group].level
        longer.maturity, weight = _maturity_for(wanted, prices, level, rules.longest_purchase)
        shorter.maturity = max(longer.maturity - 1, 1)
        shorter.weight, longer.weight = (1.0 - weight) * longer.pair_weight, weight * longer.pair_weight


@inlined
def record_duration(fund: Fund, bonds: BondBook, rules: Rules, now: Year, year: int) -> None:
    # Once all is sold, what is left of the value is rounding.
    if rules.target_duration > 0.0 and fund.bonds_value > 1e-9 * abs(fund.cash):
        now.bond_duration = _dated_value(bonds, rules, year) / fund.bonds_value
