"""The base rules in plain numpy, across all paths at once: the compiled loop's check, and its baseline for speed.

It shares nothing with the loop. It reads a book's terms, and takes bonds of whole years with fixed coupons.
"""

import numpy as np
from scipy.optimize import brentq

from alm import Book
from esg.sampling import Floats
from esg.table import ScenarioTable


def _sold_oldest_first(values: Floats, amount: Floats) -> Floats:
    """(path, line): the share of each line that is sold to raise that amount."""
    before = np.cumsum(values, axis=1) - values
    return np.clip(amount[:, None] - before, 0, values) / np.where(values > 0, values, 1)


def _book_yield(nominal: float, coupon: float, maturity: int, book_value: float) -> float:
    def excess(rate: float) -> float:
        discount = (1 + rate) ** -np.arange(1, maturity + 1)
        return nominal * (coupon * discount.sum() + discount[-1]) - book_value

    return brentq(excess, -0.9, 10, xtol=1e-16)


def _ratio(amount: Floats, base: Floats) -> Floats:
    return np.divide(amount, base, out=np.zeros_like(amount), where=base > 0)


def project_plainly(book: Book, table: ScenarioTable) -> dict[str, Floats]:
    """(path, year from 0) for each of the yearly figures."""
    paths, horizon = table.path_count(), table.horizon()
    assets, points, lines = book.assets, book.liabilities.points, book.assets.bonds.lines
    weights, new_maturity = assets.allocation, assets.reinvestment[0].maturity

    def by_line(opening: Floats) -> Floats:
        return np.tile(np.append(opening, np.zeros(horizon)), (paths, 1))

    due = np.append(lines.maturity, np.arange(1, horizon + 1) + new_maturity).astype(int)
    yields = list(map(_book_yield, lines.nominal, lines.coupon, due, lines.book_value))
    nominal, coupon, bond_cost, bond_yield = map(by_line, (lines.nominal, lines.coupon, lines.book_value, yields))
    classes = (
        (assets.equity, table.equity, table.dividend_yield, weights.equity),
        (assets.property, table.property, table.rent_yield, weights.property),
    )
    layers = [(by_line(held.market_value), by_line(held.book_value), len(held)) for held, *_ in classes]
    cash, reserve, pre = (
        np.full(paths, float(value)) for value in (assets.cash, book.capitalisation_reserve, book.pre)
    )
    pm, ppe = np.tile(points.reserve, (paths, 1)), np.array(book.ppe, dtype=float)
    book_value = np.full(paths, assets.book_value())
    dying = book.liabilities.mortality.death_rates(points.age, points.sex == "F", horizon, 0)
    floor = points.guaranteed_rate - np.where(points.guarantee == "gross", points.loading, 0)
    figures: dict[str, Floats] = {}

    for year in range(1, horizon + 1):
        # 1. Age the assets. Only the bonds that may still be held are looked at.
        income = cash * (1 / table.zc[:, year - 1, 0] - 1)
        for (values, _, count), (_, index, payout, _) in zip(layers, classes, strict=True):
            grown = values[:, : count + year] * (index[:, year] / index[:, year - 1])[:, None]
            income += grown.sum(axis=1) * payout[:, year]
            values[:, : count + year] = grown * (1 - payout[:, year, None])
        new = len(lines) + year - 1
        live = np.flatnonzero(due[:new] >= year)
        left = due[live] - year
        held, rates, cost = nominal[:, live], coupon[:, live], bond_cost[:, live]
        received, earned = held * (rates + (left == 0)), cost * bond_yield[:, live]
        cash = cash + income + received.sum(axis=1)
        income += earned.sum(axis=1)
        cost = (cost + earned - received) * (left > 0)
        prices = table.zc[:, year]
        annuities = prices.cumsum(axis=1)
        bond_values = held * (rates * annuities[:, left - 1] + prices[:, left - 1]) * (left > 0)

        # 2. Reallocate.
        market_value = cash + bond_values.sum(axis=1) + sum(values.sum(axis=1) for values, _, _ in layers)
        total = np.maximum(market_value, 0)
        for (values, costs, count), (*_, weight) in zip(layers, classes, strict=True):
            values, costs = values[:, : count + year], costs[:, : count + year]
            to_buy = weight * total - values.sum(axis=1)
            sold = _sold_oldest_first(values, -to_buy)
            income += (sold * (values - costs)).sum(axis=1)
            values *= 1 - sold
            costs *= 1 - sold
            values[:, -1] = costs[:, -1] = np.maximum(to_buy, 0)
            cash -= to_buy
        to_buy = weights.bonds * total - bond_values.sum(axis=1)
        sold = _sold_oldest_first(bond_values, -to_buy)
        opening_reserve, reserve = reserve, reserve + (sold * (bond_values - cost)).sum(axis=1)
        income += np.minimum(reserve, 0)
        reserve = np.maximum(reserve, 0)
        nominal[:, live], bond_cost[:, live] = held * (1 - sold), cost * (1 - sold)
        nominal[:, new] = bond_cost[:, new] = np.maximum(to_buy, 0)
        coupon[:, new] = bond_yield[:, new] = (1 - prices[:, new_maturity - 1]) / annuities[:, new_maturity - 1]
        cash -= to_buy

        # 3. Deaths.
        opening_pm, deaths = pm.sum(axis=1), pm @ dying[year - 1]
        beta = _ratio(opening_pm + ppe.sum() + opening_reserve, opening_pm)
        expenses = pm @ points.expense_rate
        pm = pm * (1 - dying[year - 1])

        # 4. Credit the policies.
        gain = sum((values - costs).sum(axis=1) for values, costs, _ in layers)
        closing_pre = np.minimum(pre + np.maximum(-gain, 0) / 3, np.maximum(-gain, 0))
        income -= closing_pre - pre
        pre = closing_pre
        release = np.zeros_like(pm)
        if pm.any():
            release, ppe = ppe[0] * pm / pm.sum(axis=1, keepdims=True), np.append(ppe[1:], 0)
        least = pm * floor - release * book.policy.ppe_funds_guarantee
        wanted = np.clip((least + pm * points.loading).sum(axis=1) - income, 0, np.maximum(gain, 0))
        realised = np.zeros(paths)
        for values, costs, count in layers:
            short = np.flatnonzero(wanted > realised)
            value, cost = values[short, : count + year], costs[short, : count + year]
            order = np.argsort(-_ratio(cost, value), axis=1)
            gains = np.take_along_axis(np.maximum(value - cost, 0), order, axis=1)
            sold = np.empty_like(gains)
            np.put_along_axis(sold, order, _sold_oldest_first(gains, (wanted - realised)[short]), axis=1)
            realised[short] += (sold * (value - cost)).sum(axis=1)
            moved = (sold * value).sum(axis=1)
            for array, part in ((values, value), (costs, cost)):
                array[short, : count + year] = part * (1 - sold)
                array[short, count + year - 1] += moved
        income += realised
        shared = (beta * _ratio(income, book_value))[:, None] * points.profit_share
        interest = np.maximum(least, pm * (shared - points.loading))
        pm = pm + interest + release

        # 5. Lapses, and 6. the close.
        lapsing = np.where(year >= points.term, 1, np.nan_to_num(points.lapse_rate))
        lapses, pm = pm @ lapsing, pm * (1 - lapsing)
        result = income - interest.sum(axis=1) - expenses
        outgo, dividend = deaths + lapses + expenses, result
        cash -= outgo + result
        market_value -= outgo + result
        book_value = cash + bond_cost.sum(axis=1) + sum(costs.sum(axis=1) for _, costs, _ in layers)
        is_last = year == horizon or not pm.any()
        if is_last:
            final = pm.sum(axis=1) + ppe.sum() + 0.85 * np.maximum(market_value - book_value, 0)
            outgo, dividend = outgo + final, result + market_value - final

        closing = {
            "financial_income": income,
            "gains_realised": realised,
            "interest": interest.sum(axis=1),
            "deaths": deaths,
            "lapses": lapses,
            "expenses": expenses,
            "result": result,
            "pm": pm.sum(axis=1),
            "ppe": ppe.sum(),
            "capitalisation_reserve": reserve,
            "pre": pre,
            "book_value": book_value,
            "market_value": market_value,
            "benefits_and_expenses": outgo,
            "to_shareholders": dividend,
        }
        figures = figures or {name: np.zeros((paths, horizon + 1)) for name in closing}
        for name, figure in closing.items():
            figures[name][:, year] = figure
        if is_last:
            break
    return figures
