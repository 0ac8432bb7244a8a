"""The bonds that the loop holds after a year, as lines of an inventory."""

from dataclasses import replace

import numpy as np

from alm.assets.bonds import BondLines, Bonds, OpeningPrices, with_flow_offsets
from alm.assets.portfolio import Assets, SaleOrder
from alm.loop.records import BOOK_VALUE, FLOATING_NOMINAL, FLOW, BondBook, Fund
from esg.sampling import Floats

_SOLD_OUT = 1e-12


def rolled_bonds(
    assets: Assets, held: BondBook, fund: Fund, prices: OpeningPrices, price_index: float, label: str
) -> Bonds:
    """Sales and defaults lower the nominals. Each line keeps its flows, so its book yield and its spread too.

    The projection has paid each accrued coupon with the year's flows, so no line has accrued interest.
    """
    opening, count = assets.bonds, fund.bond_count
    bought, bought_credit = _bought(assets, held, count, label)
    lines, credit = opening.lines.followed_by(bought), np.append(opening.credit, bought_credit)
    scale = np.append(opening.scale, np.ones(len(bought)))
    left = (
        _shares_held(held, fund, assets.sale_order, len(opening.lines))
        * held.groups["level"][held.lines["group"][:count]]
    )
    rows = np.flatnonzero((lines.maturity > 1) & (left > _SOLD_OUT) & (lines.nominal * scale > 0))
    lines, credit, scale, left = lines.take(rows), credit[rows], scale[rows], left[rows]

    years = int(np.ceil(lines.maturity.max(initial=2.0)))
    schedules = held.schedules[rows, :, 1 : years + 1] * left[:, None, None]
    schedules[:, (FLOW, FLOATING_NOMINAL), 0] = 0.0
    schedules *= np.arange(years) < np.ceil(lines.maturity)[:, None, None]
    indexation = np.where(lines.kind == "inflation_linked", price_index, 1.0)
    # A redemption between two year-ends is shared between them, so part of one due within the year has been paid.
    unpaid = np.minimum(lines.maturity - 1, 1.0)
    lines = replace(
        lines,
        nominal=lines.nominal * left / indexation * unpaid,
        maturity=lines.maturity - 1,
        index_ratio=lines.index_ratio * indexation,
        book_value=schedules[:, BOOK_VALUE, 0],
        accrued_interest=0.0,
        first_call=np.nan,  # too near the maturity to count, or the book would have been refused
        call_price=1.0,
    )
    lines = with_flow_offsets(lines, schedules[:, FLOW] / scale[:, None], credit, prices)
    bonds = Bonds(lines, schedules[:, FLOW], schedules[:, FLOATING_NOMINAL], credit, scale)
    return replace(bonds, lines=replace(lines, market_value=bonds.market_values(prices)))


def _shares_held(held: BondBook, fund: Fund, order: SaleOrder, opening_count: int) -> Floats:
    places = np.arange(fund.bond_count)
    if order == "fifo":
        return np.select([places < fund.oldest_bond, places == fund.oldest_bond], [0.0, fund.oldest_bond_share], 1.0)
    if order != "pro_rata":
        return 1 - held.lines["sold"][places]
    # These sales thin only the totals. The opening lines have one share left, and the year's purchases another.
    is_new = places >= opening_count
    wholes = [held.schedules[places[lines], :, 1:].sum(axis=0).ravel() for lines in (~is_new, is_new)]
    shares = np.linalg.lstsq(np.transpose(wholes), held.totals[:, :, 1:].sum(axis=0).ravel(), rcond=None)[0]
    return np.clip(shares, 0.0, 1.0)[is_new.astype(int)]


def _bought(assets: Assets, held: BondBook, count: int, label: str) -> tuple[BondLines, np.ndarray]:
    """The year's purchases at par as they would have stood a year before, and their ratings.

    A bond with no rating is free of credit risk, so it is a government's.
    """
    rows = np.arange(len(assets.bonds.lines), count)
    last_year, nominal = held.lines["last_year"][rows], held.schedules[rows, BOOK_VALUE, 1]
    last_flow = held.schedules[rows, FLOW, last_year]
    rating = np.array([*assets.ratings(), ""])[held.groups["rating"][held.lines["group"][rows]]]
    lines = BondLines(
        nominal=nominal,
        maturity=last_year,
        book_value=nominal,
        coupon=np.divide(last_flow - nominal, nominal, out=np.zeros(len(rows)), where=nominal > 0),
        id=[label and f"bought {label} no. {number}" for number in range(1, len(rows) + 1)],
        rating=rating,
        sector=np.where(rating == "", "government", "corporate"),
    )
    return lines, rating
