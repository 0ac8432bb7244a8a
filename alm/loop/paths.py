"""The loop over paths and years (Schaeffer 2022, §3.2.5)."""

from typing import Any, NamedTuple

from alm.loop.accounts import ACCOUNTS
from alm.loop.bonds import price_bonds, value_bonds
from alm.loop.closing import close_year, liquidate, open_accounts, record_balances
from alm.loop.crediting import find_income, share_profits
from alm.loop.investing import collect_income, market_value, par_rate, reallocate, reserve_bond_gains
from alm.loop.policies import age_policies, credit_and_pay, open_policies
from alm.loop.records import BondBook, Market, Records
from alm.loop.units import run_units, unit_growth
from esg.compiled import inlined, kernel
from esg.sampling import Floats, Integers

_ITEMS = len(ACCOUNTS)


class State(NamedTuple):
    """What a path changes. Each array is reset from the opening state's."""

    fund: Records
    holdings: Records
    layers: Records


class Policies(NamedTuple):
    euros: Records
    euro_terms: Records
    """(year − 1, batch)"""
    units: Records
    unit_terms: Records


class Ledger(NamedTuple):
    """One path's accounts, as `years` and as the same memory in `numbers`, and what is kept of all paths."""

    years: Records
    numbers: Floats
    sums: Floats
    deflated_sums: Floats
    present_values: Floats
    opening_values: Floats
    kept_items: Integers
    kept: Floats


@inlined
def _copy(source: Any, target: Any) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inlined
def _post(ledger: Ledger, deflators: Floats, path: int) -> None:
    """Add a finished path to the block's sums, and clear the accounts for the next."""
    for position in range(len(ledger.kept_items)):
        item = ledger.kept_items[position]
        for year in range(len(deflators)):
            ledger.kept[position, path, year] = ledger.numbers[year, item]
    present_values = ledger.present_values[path]
    for year in range(len(deflators)):
        numbers, sums, deflated_sums = ledger.numbers[year], ledger.sums[year], ledger.deflated_sums[year]
        deflator = deflators[year]
        for item in range(_ITEMS):
            number = numbers[item]
            sums[item] += number
            deflated_sums[item] += deflator * number
            present_values[item] += deflator * number
            numbers[item] = 0.0


@kernel
def project_paths(
    market: Market,
    settings: Records,
    plans: Records,
    opening: State,
    opening_totals: Floats,
    state: State,
    bonds: BondBook,
    policies: Policies,
    ledger: Ledger,
) -> None:
    rules, fund, holdings, layers = settings[0], state.fund[0], state.holdings, state.layers
    horizon = len(plans) - 1
    for path in range(len(market.zc)):
        deflators = market.deflator[path]
        _copy(opening.fund, state.fund)
        _copy(opening.holdings, holdings)
        for asset in range(2):
            _copy(opening.layers[asset, : holdings[asset].count], layers[asset])
        for group in range(len(opening_totals)):
            for row in range(3):
                _copy(opening_totals[group, row], bonds.totals[group, row])
        price_bonds(bonds, market, rules, path, 0)
        value_bonds(fund, bonds, rules, 0)
        if rules.market_rate_maturity:
            ledger.years[0].market_rate = fund.market_rate = par_rate(market.zc[path, 0], rules.market_rate_maturity)
        if fund.served_rate != fund.served_rate:
            fund.served_rate = fund.market_rate
        open_policies(policies.euros, fund.market_rate)
        open_policies(policies.units, 0.0)
        open_accounts(fund, holdings, rules, ledger.years[0])
        carried = ledger.years[0].market_value
        ledger.opening_values[path] = carried + ledger.years[0].benefits_and_expenses

        for year in range(1, horizon + 1):
            last, now, plan, deflator = ledger.years[year - 1], ledger.years[year], plans[year], deflators[year]
            price_index = market.expense_index[path, year] / market.expense_index[path, 0]
            grown = 0.0
            if fund.open:
                price_bonds(bonds, market, rules, path, year)
                value_bonds(fund, bonds, rules, year)
                collect_income(fund, holdings, bonds, market, last, now, path, year)
                grown = market_value(fund, holdings)
                reallocate(fund, holdings, layers, bonds, rules, plan, now, year)
                value_bonds(fund, bonds, rules, year)
                reserve_bond_gains(fund, rules, now)

                batches, terms = policies.euros, policies.euro_terms[year - 1]
                managed = max(last.market_value - last.unit_reserve, 0.0) if last.pm > 0.0 else 0.0
                now.asset_expenses = managed * rules.asset_expense_rate * plan.expense_factor
                age_policies(fund, batches, terms, rules, now, deflator, plan.expense_factor, price_index)
                if rules.market_rate_maturity:
                    now.market_rate = fund.market_rate = par_rate(market.zc[path, year], rules.market_rate_maturity)
                find_income(fund, holdings, layers, rules, last, now)
                offer = share_profits(fund, batches, terms, holdings, layers, rules, last, now)
                credit_and_pay(fund, batches, terms, now, deflator, offer)
            if len(policies.units):
                growth = unit_growth(market, rules, path, year)
                grown += growth * fund.unit_reserve
                batches, terms = policies.units, policies.unit_terms[year - 1]
                run_units(
                    fund, batches, terms, now, growth, deflator, plan.expense_factor, price_index, year == horizon
                )

            now.investment_gain = grown - carried * deflators[year - 1] / deflator
            close_year(fund, rules, now)
            record_balances(fund, holdings, rules, now)
            if fund.open and (year == horizon or fund.pm <= 0.0):
                liquidate(fund, policies.euros, rules, last, now, deflator)
            now.dated_outgo = year * now.benefits_and_expenses
            carried = now.market_value if fund.open else fund.unit_reserve
        _post(ledger, deflators, path)


# Nothing here allocates, so numba need not count references, which would cost more than the rules themselves.
getattr(project_paths, "targetoptions", {})["_nrt"] = False
