"""The loop over paths and years (Schaeffer 2022, §3.2.5)."""

from alm.loop.accounts import YEAR_WIDTH
from alm.loop.bonds import price_bonds, value_bonds
from alm.loop.closing import close_year, liquidate, open_accounts, record_balances
from alm.loop.crediting import find_income, share_profits
from alm.loop.investing import collect_income, market_value, par_rate, reallocate, reserve_bond_gains
from alm.loop.payments import credit_and_pay
from alm.loop.policies import age_policies, open_policies
from alm.loop.records import BondBook, Ledger, Market, Policies, Records, State
from alm.loop.units import run_units, unit_growth
from esg.compiled import inlined, kernel
from esg.sampling import Floats


@inlined
def _post(ledger: Ledger, deflators: Floats, path: int) -> None:
    """Add a finished path to the block's sums, and clear the accounts for the next."""
    numbers, sums, deflated_sums = ledger.numbers, ledger.sums, ledger.deflated_sums
    for position in range(len(ledger.kept_items)):
        item = ledger.kept_items[position]
        for year in range(len(deflators)):
            ledger.kept[position, path, year] = numbers[year, item]
    for year in range(len(deflators)):
        deflator = deflators[year]
        for item in range(YEAR_WIDTH):
            number = numbers[year, item]
            sums[year, item] += number
            deflated_sums[year, item] += deflator * number
            ledger.present_values[path, item] += deflator * number
            numbers[year, item] = 0.0


@kernel
def project_paths(
    market: Market, settings: Records, plans: Records, state: State, bonds: BondBook, policies: Policies, ledger: Ledger
) -> None:
    rules, fund, holdings, layers = settings[0], state.fund[0], state.holdings, state.layers
    horizon = len(plans) - 1
    for path in range(len(market.zc)):
        for index in range(len(state.memory)):
            state.memory[index] = state.opening_memory[index]
        deflators, carried = market.deflator[path], 0.0
        for year in range(horizon + 1):
            now, plan, deflator = ledger.years[year], plans[year], deflators[year]
            if fund.open:
                price_bonds(bonds, market, rules, path, year)
                value_bonds(fund, bonds, rules, year)
                if rules.market_rate_maturity:
                    now.market_rate = par_rate(market.zc[path, year], rules.market_rate_maturity)
            if year == 0:
                open_policies(fund, policies, now.market_rate)
                open_accounts(fund, holdings, rules, now)
                carried = now.market_value
                ledger.opening_values[path] = carried + now.benefits_and_expenses
                continue

            last, grown = ledger.years[year - 1], 0.0
            price_index = market.expense_index[path, year] / market.expense_index[path, 0]
            if fund.open:
                collect_income(fund, holdings, bonds, market, last, now, path, year)
                grown = market_value(fund, holdings)
                reallocate(fund, holdings, layers, bonds, rules, plan, now, year)
                value_bonds(fund, bonds, rules, year)
                reserve_bond_gains(fund, rules, now)

                batches, terms = policies.euros, policies.euro_terms[year - 1]
                age_policies(fund, batches, terms, rules, plan, last, now, deflator, price_index)
                find_income(fund, holdings, layers, rules, last, now)
                offer = share_profits(fund, batches, terms, holdings, layers, rules, last, now)
                now.below_guarantee = 1.0 if now.asset_yield < plan.guaranteed_rate else 0.0
                credit_and_pay(fund, batches, terms, now, deflator, offer)
                if not (rules.has_target or rules.has_legal_minimum):
                    now.contractual_share = now.interest
            if len(policies.units):
                growth = unit_growth(market, rules, path, year)
                grown += growth * fund.unit_reserve
                batches, terms = policies.units, policies.unit_terms[year - 1]
                run_units(fund, batches, terms, now, growth, deflator, plan.cost_factor, price_index, year == horizon)

            close_year(fund, rules, now)
            record_balances(fund, holdings, rules, now)
            if fund.open and (year == horizon or fund.pm <= 0.0):
                liquidate(fund, policies.euros, rules, last, now, deflator)
            now.investment_gain = grown - carried * deflators[year - 1] / deflator
            now.dated_outgo = year * now.benefits_and_expenses
            carried = now.market_value if fund.open else fund.unit_reserve
        _post(ledger, deflators, path)


# Nothing here allocates, so numba need not count references, which would cost more than the rules themselves.
getattr(project_paths, "targetoptions", {})["_nrt"] = False
