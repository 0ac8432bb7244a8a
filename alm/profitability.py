"""Where the value comes from: the VIF by source and by product, and the return on new business."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from alm.totals import Totals
from esg.sampling import Floats

UNNAMED = "(no product)"
_IRR_RANGE = (-0.5, 10.0)


def vif_by_source(totals: Totals) -> dict[str, float]:
    """The PVFP by source of margin. Interest is counted before loadings, which have their own line."""
    value = totals.value
    own_funds_back = value("own_funds_returned", "own_funds_released") - value("retained")
    return {
        "financial_margin": value("financial_income")
        - value("own_funds_income", "interest", "ppe_allocated", "loadings"),
        "loadings": value("loadings"),
        "premium_loadings": value("premium_loadings"),
        "surrender_penalties": value("surrender_penalties"),
        "commissions": 0 - value("commissions"),
        "expenses": value("commissions") - value("expenses"),
        "mortality": value("mortality_result"),
        "unit_linked": value("unit_loadings") - value("unit_expenses", "death_floor_cost"),
        "own_funds": value("own_funds_income") + own_funds_back - totals.book.own_funds(),
        "liquidation": value("final_dividend", "final_tax") - value("own_funds_returned"),
        "tax": value("reserve_tax_credit") - value("tax", "final_tax"),
    }


def vif_by_product(totals: Totals, cost_of_capital: float = 0.0) -> dict[str, dict[str, float]]:
    """Each product's part of each source, so that both the products and the sources add up to the VIF.

    A product has its own charges, expenses and interest, and earns the fund's yield on its reserves. What belongs to
    the whole fund (the PPE, the income on other reserves, own funds, the liquidation, the cost of capital) is shared
    in proportion to the present value of each product's reserves, year by year. A product bears tax at the full rate
    on its margin, and the difference from the fund's tax is shared in the same way.
    """
    parts, points = totals.parts, totals.book.liabilities.points
    if not len(parts.rows):
        return {}
    sources = vif_by_source(totals) | {"cost_of_capital": 0 - cost_of_capital}
    reserves, own = totals.part_margins[0], _own_margins(totals)
    everyone = _shares(reserves, np.ones(len(reserves)))
    euros = _shares(reserves * (parts.line != "unit_linked"), everyone)
    split: dict[str, Floats] = {}
    for name, total in sources.items():
        direct = own.get(name, np.zeros(len(reserves)))
        if name == "tax":
            direct = -totals.book.policy.tax.rate * np.sum(list(split.values()), axis=0)
        shares = everyone if name in ("unit_linked", "own_funds", "tax", "cost_of_capital") else euros
        split[name] = direct + (total - direct.sum()) * shares
    products, group = np.unique(points.product[parts.rows], return_inverse=True)
    sums = {name: np.bincount(group, amounts) for name, amounts in split.items()}
    return {
        product or UNNAMED: {name: float(amounts[index]) for name, amounts in sums.items()}
        for index, product in enumerate(products.tolist())
    }


def _shares(weights: Floats, fallback: Floats) -> Floats:
    weights = weights if weights.sum() > 0 else fallback
    return weights / weights.sum()


def _own_margins(totals: Totals) -> dict[str, Floats]:
    """By part, the margins that its own flows give."""
    parts = totals.parts
    points, in_euros = totals.book.liabilities.points.take(parts.rows), parts.line != "unit_linked"
    (_, _, expenses, premiums), (reserves, margin, technical) = totals.part_values, totals.part_margins
    loadings = in_euros * points.loading * reserves
    loadings *= totals.value("loadings") / (loadings.sum() or 1.0)
    commissions = in_euros * (points.commission_rate * reserves + points.premium_commission_rate * premiums)
    # The yield is already net of the expenses on assets.
    on_assets = in_euros * reserves * totals.value("asset_expenses") / (reserves[in_euros].sum() or 1.0)
    return {
        "financial_margin": in_euros * margin - loadings,
        "loadings": loadings,
        "premium_loadings": in_euros * points.premium_loading * premiums,
        "surrender_penalties": (parts.line == "savings") * (technical + parts.penalty_at_once),
        "commissions": 0 - commissions,
        "expenses": commissions + on_assets - in_euros * expenses,
        "mortality": (parts.line == "annuity") * technical,
        "unit_linked": ~in_euros * (margin + parts.penalty_at_once - expenses),
    }


def product_table(by_product: Mapping[str, Mapping[str, float]]) -> list[dict[str, Any]]:
    return [{"product": name, **sources, "vif": sum(sources.values())} for name, sources in by_product.items()]


def yearly_profits(totals: Totals) -> Floats:
    """By year from 0, the expected profit after tax that the policies bring, without the income on own funds."""
    on_own_funds = totals.expected("own_funds_income") * (1 - totals.book.policy.tax.rate)
    return totals.expected("result", "final_dividend") - totals.expected("own_funds_returned") - on_own_funds


def internal_rate_of_return(profits: Floats) -> float | None:
    """The highest rate at which the profits, the first being a loss, are worth nothing. None if there is none."""
    from scipy.optimize import brentq

    def worth(rate: Any) -> Any:
        return (1 + np.asarray(rate)[..., None]) ** -np.arange(len(profits), dtype=float) @ profits

    rates = np.geomspace(1 + _IRR_RANGE[0], 1 + _IRR_RANGE[1], 400) - 1
    values = worth(rates)
    falls = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
    return float(brentq(worth, rates[falls[-1]], rates[falls[-1] + 1])) if profits[0] < 0 and len(falls) else None


def payback_year(profits: Floats) -> int | None:
    """The first year by which the profits, not discounted, have repaid the strain. None if they never do."""
    repaid = np.flatnonzero(np.cumsum(profits) >= 0)
    return int(repaid[0]) if len(repaid) else None
