"""New business value = the book's value with the new policies − its value without them (Schaeffer 2022, §4.1.1)."""

from dataclasses import replace
from typing import Any

from alm import Valuation
from alm.figures import ratio
from alm.profitability import internal_rate_of_return, payback_year, yearly_profits
from alm.valuation import half_width
from scenarios.chain import Chain, Inputs


def new_business_figures(inputs: Inputs, chain: Chain, in_force: Valuation) -> dict[str, Any]:
    """The `new_business` entry of a valuation's summary, or nothing if the case has none."""
    book = inputs.required_book()
    if (written := book.liabilities.new_business) is None:
        return {}
    together = chain.value(replace(inputs, book=book.with_new_business()))
    first_margin = written.first_margin() * (1 - book.policy.tax.rate)
    added = together.present_values["pvfp"] - in_force.present_values["pvfp"] + first_margin
    parts = together.table("model_points")
    premiums = written.first_premiums() - parts["premiums"][parts["row"] >= len(book.liabilities.points)].sum()
    profits = yearly_profits(together.totals) - yearly_profits(in_force.totals)
    profits[0] += first_margin
    figures = {
        "value": float(added.mean()),
        "ci95": half_width(added, in_force.replicate),
        "first_margin": first_margin,
        "premiums": float(premiums),
        "margin": ratio(added.mean(), premiums),
        "strain": max(0.0 - first_margin, 0.0),
        "irr": internal_rate_of_return(profits),
        "payback_year": payback_year(profits),
        "profits": profits.tolist(),
    }
    return {"new_business": figures}
