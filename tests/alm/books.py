"""Small books and tables for the projection's tests."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from alm import (
    ACCOUNTS,
    Assets,
    BondLines,
    Bonds,
    Book,
    Derivatives,
    Dividends,
    Holdings,
    LegalMinimum,
    OpeningPrices,
    Policy,
    Rung,
    TargetRate,
    Tax,
    Weights,
    project,
)
from alm.assets.derivatives import SIDES
from alm.assets.portfolio import SALE_ORDERS
from esg.table import CreditPaths, ScenarioTable
from liabilities import ACPR_CORRIDORS, BySex, LapseTable, Liabilities, ModelPoints, MortalityTable

MATURITIES = 12
NOTHING = Holdings([], [])


REAL_BOOK = {
    "deaths_earn_interest": True,
    "sell_to_pay": True,
    "own_funds_keep_gains": True,
    "own_funds_keep_income": True,
    "share_capitalisation_reserve_income": False,
    "target_keeps_clauses": True,
    "smooth_from": "chosen",
    "pre_in_technical_balance": True,
    "ppe_runs_off": True,
    "dividends": Dividends(release_own_funds=True),
}
"""The defaults of format 2."""


def constant_mortality(rate, ages=150):
    table = MortalityTable("constant", np.full((1, ages), rate))
    return BySex(table, table)


def flat_table(rates, years=3, *, equity=None, estate=None, dividends=0.0, inflation=0.0, spread=0.0):
    """One path of flat curves. Unless their indices are given, equity and property earn the one-year rate."""
    rates = np.asarray(rates, dtype=float) if np.ndim(rates) else np.full(years + 1, rates)
    year, maturity = np.arange(len(rates)), np.arange(1, MATURITIES + 1)
    zc = (1 + rates[None, :, None]) ** -maturity
    deflator = np.append(1, np.cumprod(zc[0, :-1, 0]))[None]
    equity, estate = (1 / deflator if index is None else np.array([index], dtype=float) for index in (equity, estate))
    credit = {"A": CreditPaths((1 + spread) ** -year[None], np.ones_like(zc) * (1 + spread) ** -maturity)}
    payouts, prices = np.full_like(deflator, dividends), (1 + inflation) ** year[None]
    return ScenarioTable(
        deflator, equity, payouts, estate, 0 * payouts, zc, None, prices, zc * (1 + inflation) ** maturity, credit
    )


def policies(reserve=1000.0, **terms):
    return ModelPoints(reserve, **{"age": 50, "guaranteed_rate": 0.0, "loading": 0.0, "profit_share": 1.0} | terms)


def bonds(table, table_credit=False, **terms):
    lines = BondLines(**terms) if terms else BondLines([], [], [])
    return Bonds.fit(lines, OpeningPrices.of(table), table_credit=table_credit)


def small_book(points=None, *, policy=None, assets=None, liabilities=None, own_funds=0.0, **reserves):
    """Nobody dies. Cash makes up the balance sheet and, unless `assets` says otherwise, is all that is held."""
    points = policies() if points is None else points
    held = {"bonds": bonds(flat_table(0.0)), "equity": NOTHING, "property": NOTHING, "allocation": Weights(cash=1.0)}
    held = Assets(0.0, **held | (assets or {}))
    owed = points.reserve.sum() + sum(np.sum(amount) for amount in reserves.values()) + own_funds
    lives = Liabilities(points, **{"mortality": constant_mortality(0.0)} | (liabilities or {}))
    return Book(replace(held, cash=owed - held.book_value()), lives, policy or Policy(), **reserves)


def accounts(book, table):
    """The first path's figures, each by year from 0."""
    return SimpleNamespace(**{name: paths[0] for name, paths in project(book, table, tuple(ACCOUNTS)).accounts.items()})


def random_table(seed, paths=6, years=15):
    """Rough markets, with no claim to be market-consistent."""
    draw = np.random.default_rng(seed)

    def walk(volatility, drift=0.0):
        return np.cumsum(np.pad(draw.normal(drift, volatility, (paths, years)), ((0, 0), (1, 0))), axis=1)

    maturity = np.arange(1, MATURITIES + 1)
    zc = np.exp(-(draw.uniform(-0.01, 0.05) + walk(0.012))[..., None] * maturity - 0.0005 * maturity**2)
    deflator = np.cumprod(np.pad(zc[:, :-1, 0], ((0, 0), (1, 0)), constant_values=1), axis=1)
    credit = {"A": CreditPaths(np.exp(walk(0.002, -0.01)), np.exp(-0.01 * np.exp(walk(0.2))[..., None] * maturity))}
    dividends, rents = draw.uniform(0, 0.06, (2, paths, years + 1))
    equity, estate, prices = np.exp([walk(0.25, 0.01), walk(0.12, 0.02), walk(0.02, 0.02)])
    return ScenarioTable(deflator, equity, dividends, estate, rents, zc, None, prices, zc * 1.02**maturity, credit)


def random_book(seed, table, count=4):
    """On the base rules."""
    draw = np.random.default_rng(seed)
    points = ModelPoints(
        reserve=draw.dirichlet(np.ones(count)) * 900,
        age=draw.integers(30, 108, count),
        guaranteed_rate=draw.uniform(0, 0.05, count),
        loading=draw.uniform(0, 0.01, count),
        profit_share=draw.uniform(0.5, 1, count),
        lapse_rate=draw.uniform(0, 0.3, count),
        term=draw.integers(1, 25, count),
        guarantee=draw.choice(["net", "gross"], count),
        expense_rate=draw.uniform(0, 0.01),
    )
    nominal = draw.uniform(50, 200, 5)
    terms = {"maturity": draw.integers(1, MATURITIES + 1, 5), "coupon": draw.uniform(-0.005, 0.06, 5)}
    assets = {
        "bonds": bonds(table, nominal=nominal, book_value=nominal * draw.uniform(0.9, 1.1, 5), **terms),
        "equity": Holdings(*draw.uniform(20, 80, (2, 3))),
        "property": Holdings(*draw.uniform(20, 60, (2, 2))),
        "allocation": Weights(*draw.dirichlet([1, 2, 6, 1])),
        "reinvestment": (Rung(int(draw.integers(1, MATURITIES + 1))),),
    }
    return small_book(
        points,
        policy=Policy(ppe_funds_guarantee=bool(draw.integers(2))),
        assets=assets,
        liabilities={"mortality": Liabilities(points).mortality},
        own_funds=draw.choice([0, 50]),
        ppe=tuple(draw.uniform(0, 10, 8)),
        capitalisation_reserve=draw.uniform(0, 15),
        pre=draw.choice([0, 5]),
    )


def random_management(seed):
    """Derivatives of every kind, some sold and some beyond the horizon; an order of sales; maybe a target duration."""
    draw, kind = np.random.default_rng(seed + 2), np.array(list(SIDES))
    on_equity, count = np.char.startswith(kind, "equity"), len(kind)
    derivatives = Derivatives(
        notional=draw.uniform(-30, 100, count),
        strike=np.where(on_equity, draw.uniform(0.7, 1.3, count), draw.uniform(0, 0.05, count)),
        maturity=np.where(kind == "swap", draw.uniform(0.3, MATURITIES), draw.uniform(0.3, 20, count)),
        book_value=draw.uniform(-1, 4, count),
        kind=kind,
        tenor=draw.choice([1, 5], count),
    )
    return {
        "derivatives": derivatives.take(draw.permutation(count)[:3]),
        "sale_order": draw.choice(SALE_ORDERS),
        "target_duration": draw.choice([None, draw.uniform(2, 9)]),
        "longest_maturity": MATURITIES,
    }


def with_every_rule(seed, book, table):
    draw, count = np.random.default_rng(seed), len(book.liabilities.points)
    is_annuity = np.arange(count) % 4 == 3

    def savings(high):
        return np.where(is_annuity, 0, draw.uniform(0, high, count))

    points = replace(
        book.liabilities.points,
        kind=np.where(is_annuity, "annuity", "savings"),
        product=draw.choice(["a", "b"], count),
        sex=draw.choice(["M", "F"], count),
        age=np.minimum(book.liabilities.points.age, 90),
        term=np.where(is_annuity, np.inf, book.liabilities.points.term),
        lapse_rate=np.nan,
        count=draw.uniform(1, 5, count),
        guarantee_term=draw.integers(0, 10, count),
        served_rate=0.02,
        premium=savings(80 / count),
        premium_loading=0.02,
        unit_reserve=savings(400 / count),
        unit_loading=0.008,
        unit_premium_share=savings(1),
        expense_per_policy=0.1 / count,
        claim_expense_rate=0.005,
        deferral=draw.integers(0, 4, count),
        reversion=0.6,
    )
    held = book.assets.bonds.lines
    terms = {
        "kind": ["fixed", "floating", "inflation_linked", "zero_coupon", "fixed"],
        "maturity": held.maturity - draw.uniform(0, 0.9, 5),
        "rating": draw.choice(["", "A"], 5),
        "market_value": held.nominal * draw.uniform(0.8, 1.1, 5),
    }
    lives = {
        "mortality": book.liabilities.mortality,
        "lapses": LapseTable([0, 8, 0], [0.03, 0.09, 0.02], 0.02, ["", "", "a"]),
        "dynamic_lapses": ACPR_CORRIDORS["ceiling"],
        "indexed_expenses": True,
        "social_levy_rate": 0.172,
    }
    assets = {
        "bonds": bonds(table, True, nominal=held.nominal, book_value=held.book_value, coupon=held.coupon, **terms),
        "equity": replace(book.assets.equity, impairment=[0, 5, 0]),
        "property": book.assets.property,
        "allocation": book.assets.allocation,
        "allocation_path": ((5, Weights(0.05, 0.2, 0.7, 0.05)),),
        "corridor": Weights(0.01, 0.03, 0.0, 0.02),
        "reinvestment": (Rung(3, 0.4, "A"), Rung(9, 0.6)),
        "expense_rate": 0.001,
        "unit_linked": Weights(0.1, 0.5, 0.3, 0.1),
        **random_management(seed),
    }
    policy = replace(
        book.policy,
        target_rate=TargetRate(ppe_share=draw.random(), gains_share=draw.random(), margin_share=draw.random()),
        legal_minimum=LegalMinimum(),
        realised_gains_share=0.1,
        impairment_threshold=0.2,
        own_funds_keep_income=True,
        surplus_funds_share=0.7,
        tax=Tax(0.25, 3.0, 0.5),
    )
    reserves = {"ppe": book.ppe, "capitalisation_reserve": book.capitalisation_reserve, "pre": book.pre}
    return small_book(points, policy=policy, assets=assets, liabilities=lives, own_funds=book.own_funds(), **reserves)


def with_real_rules(seed, book):
    """A book that has every other rule, with the defaults of format 2 and a draw of its options."""
    draw, points = np.random.default_rng(seed + 1), book.liabilities.points
    savings, count = ~points.is_annuity(), len(points)
    points = replace(
        points,
        surrenderable=draw.random(count) > 0.2,
        group_pension=draw.random(count) > 0.7,
        commission_rate=draw.uniform(0, 0.004, count),
        premium_commission_rate=0.01,
        retrocession_rate=0.002,
        surrender_penalty=savings * draw.choice([0, 0.04], count),
        death_floor=points.unit_reserve * draw.uniform(0.5, 1.5, count),
        death_floor_age=85,
    )
    lives = replace(
        book.liabilities,
        points=points,
        fixed_expenses=draw.uniform(0, 2),
        fixed_expenses_run_off=True,
        dynamic_lapses_by_product={"b": ACPR_CORRIDORS["floor"] if draw.integers(2) else None},
        dynamic_lapses_take_units=bool(draw.integers(2)),
    )
    target = replace(
        book.policy.target_rate,
        margin=draw.choice(["whole", "financial"]),
        minimum_margin=draw.choice([None, 0.001]),
        by_product=(("a", TargetRate(spread=0.005)),),
    )
    options = {
        "target_rate": target if draw.random() < 0.8 else None,
        "target_keeps_clauses": draw.random() < 0.8,
        "pre": draw.random() < 0.8,
        "ppe_cap": draw.choice([None, 0.03]),
        "ppe_floor": draw.choice([0, 0.01]),
        "ppe_before_shareholder": bool(draw.integers(2)),
        "surplus_funds": draw.choice(["share", "economic"]),
        "dividends": Dividends(draw.random(), bool(draw.integers(2)), True, draw.choice([None, 0.03])),
    }
    return replace(book, liabilities=lives, policy=replace(book.policy, **REAL_BOOK | options))


def scaled_points(points, factors, amounts=("reserve", "unit_reserve", "premium", "death_floor", "count")):
    return replace(points, **{name: getattr(points, name) * factors for name in amounts})


def cut(book, seed, pieces):
    """The same policies, each model point cut at random and all shuffled."""
    points, draw = book.liabilities.points, np.random.default_rng(seed)
    shares = draw.dirichlet(np.ones(pieces), len(points)).ravel()
    split = scaled_points(points.take(np.repeat(np.arange(len(points)), pieces)), shares)
    return replace(book, liabilities=replace(book.liabilities, points=split.take(draw.permutation(len(split)))))
