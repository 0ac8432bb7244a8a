"""Funds and callable bonds in the loop. They are held apart from the direct lines, and are sold but never bought.

Funds of one mix share a `Holding`, after those of equity and property, in which each fund is a layer. They thus take
part in the PDD, the PRE and the realisation of gains as equity lines do (Code des assurances R343-10).
"""

import math

from alm.loop.accounts import Year
from alm.loop.layers import age_holding, trade
from alm.loop.records import (
    BOND_CLASS,
    BOOK_VALUE,
    CALL_PRICE,
    CASH_CLASS,
    EQUITY,
    FIRST_POOL,
    FLOW,
    PROPERTY,
    BondBook,
    Fund,
    Holding,
    Layer,
    Market,
)
from alm.loop.storage import RecordGrid, Records
from esg.compiled import inlined

_LEAST_GROWTH = 1e-6
"""A fund with debts may lose nearly all its value, and never more."""


@inlined
def _zero_growth(market: Market, path: int, year: int, maturity: int) -> float:
    """Of a zero-coupon bond bought a year ago at that maturity."""
    return (market.zc[path, year, maturity - 2] if maturity > 1 else 1.0) / market.zc[path, year - 1, maturity - 1]


@inlined
def _age_pool(pool: Holding, market: Market, path: int, year: int) -> float:
    """Grow as a constant mix. Give what is distributed: dividends, rents, and the one-year rate on the rest."""
    equity = pool.equity_share * market.equity[path, year] / market.equity[path, year - 1]
    estate = pool.property_share * market.property[path, year] / market.property[path, year - 1]
    cash, maturity = _zero_growth(market, path, year, 1), int(pool.bond_maturity)
    bonds = _zero_growth(market, path, year, maturity)
    if pool.bond_maturity > maturity:
        bonds += (pool.bond_maturity - maturity) * (_zero_growth(market, path, year, maturity + 1) - bonds)
    rest = (1.0 - pool.equity_share - pool.property_share - pool.bond_share) * cash + pool.bond_share * bonds
    growth = max(equity + estate + rest, _LEAST_GROWTH)
    income = equity * market.dividend_yield[path, year] + estate * market.rent_yield[path, year]
    income += rest * max(1.0 - 1.0 / cash, 0.0)
    return age_holding(pool, growth, min(max(income / growth, 0.0), 1.0 - _LEAST_GROWTH))


@inlined
def _value_pools(fund: Fund, holdings: Records[Holding]) -> None:
    fund.equity_funds = fund.property_funds = fund.bond_funds = fund.cash_funds = 0.0
    for index in range(FIRST_POOL, len(holdings)):
        pool = holdings[index]
        value = pool.units * pool.price
        fund.equity_funds += value * (pool.asset_class == EQUITY)
        fund.property_funds += value * (pool.asset_class == PROPERTY)
        fund.bond_funds += value * (pool.asset_class == BOND_CLASS)
        fund.cash_funds += value * (pool.asset_class == CASH_CLASS)
    fund.apart_value = fund.equity_funds + fund.property_funds + fund.bond_funds + fund.cash_funds + fund.callable_value


@inlined
def _bachelier(saving: float, deviation: float) -> float:
    if deviation <= 0.0:
        return max(saving, 0.0)
    score = min(max(saving / deviation, -30.0), 30.0)
    density = math.exp(-0.5 * score * score) / math.sqrt(2.0 * math.pi)
    return saving * 0.5 * math.erfc(-score / math.sqrt(2.0)) + deviation * density


@inlined
def _age_callables(fund: Fund, bonds: BondBook, now: Year, year: int) -> float:
    """Value each line net of its issuer's right, and redeem it if using that right pays. Give the receipts."""
    receipts = fund.callable_value = fund.callable_book_value = 0.0
    for index in range(len(bonds.callables)):
        line, schedule = bonds.callables[index], bonds.callable_schedules[index]
        if year == 0:
            line.called = 0
        if line.called or year > line.last_year:
            continue
        prices, level = bonds.prices[line.group, FLOW], bonds.groups[line.group].level
        receipts += level * schedule[FLOW, year]
        until_call = after_call = annuity = 0.0
        for ahead in range(max(line.call_year - year, 0)):
            until_call += schedule[FLOW, year + 1 + ahead] * prices[ahead]
        for ahead in range(max(line.call_year - year, 0), line.last_year - year):
            after_call += schedule[FLOW, year + 1 + ahead] * prices[ahead]
            annuity += schedule[CALL_PRICE, year + 1 + ahead] * prices[ahead]
        price, wait = schedule[CALL_PRICE, line.call_year], line.call_year - year
        if wait > 0:
            saving = after_call - price * prices[wait - 1]
            after_call -= _bachelier(saving, line.volatility * math.sqrt(wait) * annuity)
        elif wait == 0 and after_call > level * price:
            line.called = 1
            receipts += level * price
            now.bonds_called += fund.callable_share * level * price
            continue
        fund.callable_value += fund.callable_share * (until_call + after_call)
        fund.callable_book_value += fund.callable_share * level * schedule[BOOK_VALUE, year]
    return fund.callable_share * receipts


@inlined
def age_apart(
    fund: Fund, holdings: Records[Holding], bonds: BondBook, market: Market, now: Year, path: int, year: int
) -> None:
    """Value funds and callable bonds, and from year 1 collect their income. A call's gain or loss is income."""
    receipts = _age_callables(fund, bonds, now, year)
    if year > 0:
        distributed = 0.0
        for index in range(FIRST_POOL, len(holdings)):
            distributed += _age_pool(holdings[index], market, path, year)
        now.dividends += distributed
        now.bond_receipts += receipts
        # Last year's book value has been taken off with that of the other bonds.
        now.bond_income += receipts + fund.callable_book_value
        fund.cash += distributed + receipts
    _value_pools(fund, holdings)


@inlined
def sell_apart(
    fund: Fund, holdings: Records[Holding], layers: RecordGrid[Layer], now: Year, shares: tuple[float, ...]
) -> None:
    """Sell these shares of what counts as equity, property, bonds and cash.

    Funds are paid for here, and callable bonds with the other bonds sold. Only the latter's gains go to the RC.
    """
    for index in range(FIRST_POOL, len(holdings)):
        pool = holdings[index]
        amount = shares[pool.asset_class] * pool.units * pool.price
        if amount > 0.0:
            now.gains_on_sales += trade(pool, layers[index], -amount)
            now.funds_sold += amount
            fund.cash += amount
    sold = shares[BOND_CLASS]
    now.bonds_bought -= sold * fund.callable_value
    now.bond_gains += sold * (fund.callable_value - fund.callable_book_value)
    fund.callable_share *= 1.0 - sold
    fund.callable_value *= 1.0 - sold
    fund.callable_book_value *= 1.0 - sold
    _value_pools(fund, holdings)


@inlined
def _excess(held: float, target: float) -> float:
    return 1.0 - max(target, 0.0) / held if held > max(target, 0.0) else 0.0


@inlined
def trim_apart(
    fund: Fund, holdings: Records[Holding], layers: RecordGrid[Layer], now: Year, targets: tuple[float, ...]
) -> None:
    """Where a class is above its target, what is held apart bears its share of the sale. Cash is spent first."""
    equity, estate = holdings[EQUITY], holdings[PROPERTY]
    shares = (
        _excess(equity.units * equity.price + fund.equity_funds, targets[EQUITY]),
        _excess(estate.units * estate.price + fund.property_funds, targets[PROPERTY]),
        _excess(fund.bonds_value + fund.bond_funds + fund.callable_value, targets[BOND_CLASS]),
        _excess(fund.cash_funds, targets[CASH_CLASS]),
    )
    sell_apart(fund, holdings, layers, now, shares)
