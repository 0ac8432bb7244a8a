"""How the general fund's assets match its liabilities: the duration gap, and the liquidity gap of each year."""

import numpy as np

from alm.figures import ratio
from alm.loop.accounts import EURO_BENEFITS
from alm.statements import Table, opening_assets
from alm.totals import Totals

_EXPENSES = ("expenses", "asset_expenses")


def durations(totals: Totals) -> dict[str, float | None]:
    """In years. The gap is the assets' duration less the liabilities' times their value over that of the assets.

    Cash, floating bonds, equity and property have no duration. That of the liabilities is the mean date of the
    deflated benefits and expenses less premiums, so it does not allow for how they follow rates.
    """
    bonds, fixed = totals.book.assets.bonds.flow_values(totals.prices)
    dated_bonds = float(fixed @ np.arange(len(fixed)))
    dated_assets = dated_bonds + (float(totals.pricing.rate_sensitivities.sum()) if totals.pricing else 0.0)
    parts = totals.book.assets.funds.parts
    dated_assets += float(parts.market_value @ parts.duration)
    classes = opening_assets(totals)
    assets = float(classes["market_value"][np.array(classes["asset_class"]) != "unit_linked"].sum())
    outgo = totals.mean(*EURO_BENEFITS, *_EXPENSES, deflated=True) - totals.mean("premiums", deflated=True)
    dated_outgo = float(outgo @ np.arange(len(outgo)))
    return {
        "bonds": ratio(dated_bonds, bonds.sum()),
        "assets": ratio(dated_assets, assets),
        "liabilities": ratio(dated_outgo, outgo.sum()),
        "liabilities_over_assets": ratio(outgo.sum(), assets),
        "gap": ratio(dated_assets - dated_outgo, assets),
    }


def liquidity_gap(totals: Totals) -> Table:
    """What comes in without a sale or a reinvestment, less what the policies take, without the liquidation.

    Amounts are E[D × x] / E[D]. The bonds are those held today, and year 0 brings the opening cash.
    """
    years = np.arange(len(totals.discounts))
    values = totals.book.assets.bonds.flow_values(totals.prices)[0][: len(years)]
    bonds = values / np.append(1.0, totals.prices.nominal)[: len(values)]
    flows = {
        "cash": np.where(years == 0, totals.book.assets.cash, 0.0),
        "bonds": np.pad(bonds, (0, len(years) - len(bonds))),
        "derivatives": totals.expected("derivative_receipts"),
        "dividends_and_rents": totals.expected("dividends", "rents"),
        "premiums": totals.expected("premiums"),
        "benefits": 0 - totals.expected(*(name for name in EURO_BENEFITS if name != "final_benefits")),
        "expenses": 0 - totals.expected(*_EXPENSES),
    }
    gap = np.sum(list(flows.values()), axis=0)
    return {"year": years, **flows, "gap": gap, "cumulative_gap": np.cumsum(gap)}
