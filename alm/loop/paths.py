"""The loop over paths and years (Schaeffer 2022, §3.2.5)."""

from alm.loop.accounts import YEAR_WIDTH
from alm.loop.apart import age_apart
from alm.loop.bonds import price_bonds, value_bonds
from alm.loop.closing import cash_needed, close_year, liquidate, pay_mass_lapse, record_balances
from alm.loop.crediting import share_profits
from alm.loop.derivatives import settle_derivatives
from alm.loop.duration import record_duration
from alm.loop.formulas import Machine, aim_by_formula, lapse_by_formula, observe_path, weigh_by_formula
from alm.loop.income import find_income
from alm.loop.investing import clear_overdraft, collect_income, market_value, par_rate, reallocate, reserve_bond_gains
from alm.loop.payments import credit_and_pay
from alm.loop.policies import age_policies, costs_of_year, open_policies
from alm.loop.ppe import age_ppe, cover_guarantees
from alm.loop.records import BondBook, Ledger, Market, Plan, Policies, Rules, State
from alm.loop.sales import restore_bonds
from alm.loop.storage import Records
from alm.loop.targets import remember_rates
from alm.loop.units import run_units, unit_growth
from esg.compiled import inlined, kernel, without_reference_counts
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


@without_reference_counts
@kernel
def project_paths(
    market: Market,
    settings: Records[Rules],
    plans: Records[Plan],
    state: State,
    bonds: BondBook,
    policies: Policies,
    ledger: Ledger,
    machine: Machine,
) -> None:
    rules, fund, holdings, layers = settings[0], state.fund[0], state.holdings, state.layers
    horizon = len(plans) - 1
    for path in range(len(market.zc)):
        for index in range(len(state.memory)):
            state.memory[index] = state.opening_memory[index]
        restore_bonds(bonds, rules)
        deflators, carried = market.deflator[path], 0.0
        for year in range(len(deflators)):  # a roll stops short of the horizon, with the fund still open
            now, plan, deflator = ledger.years[year], plans[year], deflators[year]
            if fund.open:
                price_bonds(bonds, market, rules, path, year)
                value_bonds(fund, bonds, rules, year)
                if rules.market_rate_maturity:
                    now.market_rate = par_rate(market.zc[path, year], rules.market_rate_maturity)
            last, grown = ledger.years[max(year - 1, 0)], 0.0
            costs = costs_of_year(plan, last, market.expense_index[path, year] / market.expense_index[path, 0])
            if year == 0:
                open_policies(policies, now.market_rate)
                if rules.holds_apart:
                    age_apart(fund, holdings, bonds, market, now, path, year)
                ledger.opening_values[path] = (
                    market_value(fund, holdings) + fund.unit_reserve + rules.units_paid_at_once
                )
                settle_derivatives(fund, market, last, now, path, year)
                ledger.opening_values[path] += now.derivatives_value
                record_duration(fund, bonds, rules, now, year)
                pay_mass_lapse(rules, now)
            elif fund.open:
                terms = policies.euro_terms[year - 1]
                if rules.has_formulas:
                    observe_path(machine, market, plan, last, now, path, year)
                if rules.has_lapse_formula:
                    lapse_by_formula(machine, policies.euros, terms, last, now)
                age_policies(fund, policies, terms, rules, last, now, deflator, costs)
                collect_income(fund, holdings, bonds, market, last, now, path, year)
                if rules.holds_apart:
                    age_apart(fund, holdings, bonds, market, now, path, year)
                settle_derivatives(fund, market, last, now, path, year)
                grown = market_value(fund, holdings) + now.derivatives_value
                if rules.has_equity_formula:
                    weigh_by_formula(machine, holdings, plan, market_value(fund, holdings))
                set_aside = cash_needed(fund, rules) if rules.sell_to_pay and year < horizon else 0.0
                reallocate(fund, holdings, layers, bonds, rules, plan, now, year, set_aside)
                value_bonds(fund, bonds, rules, year)
                record_duration(fund, bonds, rules, now, year)
                reserve_bond_gains(fund, rules, now)

                find_income(fund, holdings, layers, rules, last, now)
                if rules.has_target_formula:
                    aim_by_formula(machine, policies.targets, last, now)
                offer = share_profits(fund, policies, terms, holdings, layers, rules, last, now)
                now.below_guarantee = 1.0 if now.asset_yield < plan.guaranteed_rate else 0.0
                credit_and_pay(fund, policies, terms, now, deflator, offer)
                if rules.has_target:
                    remember_rates(policies.targets, rules, offer)
                elif not rules.has_legal_minimum:
                    now.contractual_share = now.interest
                if rules.ppe_before_shareholder:
                    cover_guarantees(fund, rules, last, now)
                age_ppe(fund, now)
            if year > 0 and len(policies.units):
                growth = unit_growth(market, rules, path, year)
                grown += growth * fund.unit_reserve
                run_units(fund, policies, policies.unit_terms[year - 1], now, growth, deflator, costs, year == horizon)

            ends = year > 0 and (year == horizon or fund.pm <= 0.0)
            close_year(fund, rules, last, now, fund.open != 0 and not ends)
            if fund.open and rules.sell_to_pay and fund.cash < 0.0:
                clear_overdraft(fund, holdings, layers, bonds, rules, now, year)
            record_balances(fund, holdings, now)
            if fund.open and ends:
                liquidate(fund, policies.euros, rules, last, now, deflator)
            if year > 0:
                now.investment_gain = grown - carried * deflators[year - 1] / deflator
            now.dated_outgo = year * now.benefits_and_expenses
            carried = now.market_value if fund.open else fund.unit_reserve
        _post(ledger, deflators, path)
