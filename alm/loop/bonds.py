"""Bonds in the loop: ageing, valuation, first-in first-out sales and purchases at par."""

from alm.loop.accounts import Year
from alm.loop.records import BOOK_VALUE, FLOATING, FLOATING_NOMINAL, FLOW, LINKED, BondBook, Fund, Market, Rules
from esg.compiled import inlined
from esg.sampling import Floats


@inlined
def price_bonds(bonds: BondBook, market: Market, rules: Rules, path: int, year: int) -> None:
    """Set each group's level, and its price for every flow still to come."""
    span = max(rules.last_opening_flow - year, rules.longest_purchase)
    for index in range(len(bonds.groups)):
        group, prices = bonds.groups[index], bonds.prices[index, FLOW]
        curve, level = market.zc[path, year], 1.0
        if group.kind == LINKED:
            curve, level = market.real_zc[path, year], market.inflation[path, year] / market.inflation[path, 0]
        if group.rating < 0:
            for ahead in range(min(span, len(curve))):
                prices[ahead] = level * curve[ahead]
        else:
            level *= market.retained[group.rating, path, year]
            discount = market.discount[group.rating, min(path, market.discount.shape[1] - 1), year]
            for ahead in range(min(span, len(curve))):
                prices[ahead] = level * curve[ahead] * discount[ahead]
        group.level = level
        if group.kind == FLOATING:
            on_floating = bonds.prices[index, FLOATING_NOMINAL]
            on_floating[0] = prices[0] * (1.0 / curve[0] - 1.0)
            for ahead in range(span - 1):
                on_floating[ahead + 1] = prices[ahead + 1] * (curve[ahead] / curve[ahead + 1] - 1.0)


@inlined
def _worth(schedule: Floats, prices: Floats, kind: int, year: int, span: int) -> float:
    """The market value of a schedule's next `span` years."""
    value = 0.0
    for leg in range(2 if kind == FLOATING else 1):
        amounts, leg_prices = schedule[leg, year + 1 :], prices[leg]
        for ahead in range(span):
            value += amounts[ahead] * leg_prices[ahead]
    return value


@inlined
def value_bonds(fund: Fund, bonds: BondBook, rules: Rules, year: int) -> None:
    span = max(rules.last_opening_flow - year, rules.longest_purchase)
    value = book_value = 0.0
    for index in range(len(bonds.groups)):
        group = bonds.groups[index]
        value += _worth(bonds.totals[index], bonds.prices[index], group.kind, year, span)
        book_value += group.level * bonds.totals[index, BOOK_VALUE, year]
    fund.bonds_value, fund.bonds_book_value = value, book_value


@inlined
def bond_receipts(bonds: BondBook, short_rate: float, year: int) -> float:
    receipts = 0.0
    for index in range(len(bonds.groups)):
        due = bonds.totals[index, FLOW, year] + short_rate * bonds.totals[index, FLOATING_NOMINAL, year]
        receipts += bonds.groups[index].level * due
    return receipts


@inlined
def sell_bonds(fund: Fund, bonds: BondBook, accounts: Year, amount: float, year: int) -> None:
    """Sell the oldest lines. Only the oldest one held is ever partly sold."""
    while amount > 0.0 and fund.oldest_bond < fund.bond_count:
        line, schedule = bonds.lines[fund.oldest_bond], bonds.schedules[fund.oldest_bond]
        share, span = fund.oldest_bond_share, line.last_year - year
        if span > 0:
            group = bonds.groups[line.group]
            value = _worth(schedule, bonds.prices[line.group], group.kind, year, span)
            if share * value > amount:
                share, amount = amount / value, 0.0
            else:
                amount -= share * value
            accounts.bonds_bought -= share * value
            gain = share * (value - group.level * schedule[BOOK_VALUE, year])
            if group.kind == FLOATING:  # outside the capitalisation reserve (Code des assurances A343-3)
                accounts.gains_on_sales += gain
            else:
                accounts.bond_gains += gain
            for row in range(3):
                if row != FLOATING_NOMINAL or group.kind == FLOATING:
                    held, sold = bonds.totals[line.group, row, year:], schedule[row, year:]
                    for ahead in range(span + 1):
                        held[ahead] -= share * sold[ahead]
        fund.oldest_bond_share -= share
        if fund.oldest_bond_share <= 0.0:
            fund.oldest_bond, fund.oldest_bond_share = fund.oldest_bond + 1, 1.0


@inlined
def buy_bonds(fund: Fund, bonds: BondBook, accounts: Year, amount: float, year: int) -> None:
    """Open one line at par for each rung of the ladder."""
    for index in range(len(bonds.rungs)):
        rung, line = bonds.rungs[index], bonds.lines[fund.bond_count]
        prices, level, years = bonds.prices[rung.group, FLOW], bonds.groups[rung.group].level, rung.maturity
        if level <= 0.0:  # the whole rating has defaulted
            continue
        annuity = 0.0
        for ahead in range(years):
            annuity += prices[ahead]
        nominal = amount * rung.weight / level
        coupon = nominal * (level - prices[years - 1]) / annuity
        schedule, total = bonds.schedules[fund.bond_count], bonds.totals[rung.group]
        flows, all_flows = schedule[FLOW, year + 1 :], total[FLOW, year + 1 :]
        costs, all_costs = schedule[BOOK_VALUE, year:], total[BOOK_VALUE, year:]
        for ahead in range(years):
            flows[ahead], costs[ahead] = coupon, nominal
            all_flows[ahead] += coupon
            all_costs[ahead] += nominal
        flows[years - 1], costs[years] = coupon + nominal, 0.0
        all_flows[years - 1] += nominal
        line.group, line.last_year = rung.group, year + years
        fund.bond_count += 1
        accounts.bonds_bought += amount * rung.weight
