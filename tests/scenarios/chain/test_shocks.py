from dataclasses import replace

import numpy as np
import pytest

from alm.assets.portfolio import Weights
from scenarios.case.shock import Shock
from scenarios.chain import Chain, open_case
from scenarios.chain.shocks import shocked
from scenarios.common.findings import InputError

SMALL = {"simulation.paths": 12, "simulation.horizon": 5, "esg.rates.starts": 1}


@pytest.fixture(scope="module")
def base():
    return open_case("reference", SMALL)


def after(inputs, **keys):
    return shocked(inputs, inputs.case.model_copy(update={"shock": Shock(**keys)}))


def test_a_shock_revalues_the_assets_held_and_keeps_their_coupons(base):
    moved = open_case("reference", SMALL | {"shock.rates": 0.01, "shock.equity": -0.3, "shock.property": 0.1})
    valuation, years = Chain().value(moved), np.arange(1, 16)
    prices = (1 + base.curve().spot(years) + 0.01) ** -years
    coupons = base.book.assets.bonds.lines.coupon
    bonds = 54 * (coupons * prices.cumsum() + prices).sum()
    assert valuation.market_value == pytest.approx(30 + 127 * 0.7 + 66 * 1.1 + bonds, rel=1e-12)
    assert moved.book.book_value() == base.book.book_value()


def test_twists_key_rates_and_volatility_bumps_add_up(base):
    bumps = {"swaption_volatility_bp": 10, "equity_volatility": 0.05}
    market = after(base, twist=0.01, key_rates={10: 0.002, 5: 0.0}, **bumps).market
    years = np.array([1, 20, 40])
    assert market.curve.spot(years) - base.curve().spot(years) == pytest.approx([-0.005, 0.007, 0.007])
    assert market.swaptions.volatility - base.market.swaptions.volatility == pytest.approx(0.001)
    assert market.equity_options.volatility - base.market.equity_options.volatility == pytest.approx(0.05)


def test_units_lose_what_their_fund_loses(base):
    book = base.book
    points = replace(book.liabilities.points, unit_reserve=np.array([100.0]))
    assets = replace(book.assets, unit_linked=Weights(cash=0.5, equity=0.5))
    book = replace(book, assets=assets, liabilities=replace(book.liabilities, points=points))
    assert after(replace(base, book=book), equity=-0.4).book.liabilities.points.unit_reserve == pytest.approx(80)


def test_shocks_that_have_no_meaning_are_refused(base):
    with pytest.raises(InputError, match=r"shock\.rates: a ready table"):
        after(replace(base, market=None), rates=0.01)
    with pytest.raises(InputError, match=r"shock\.swaption_volatility_bp: .* zero or below"):
        after(base, swaption_volatility_bp=-20)
