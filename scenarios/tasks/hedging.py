"""What a valuation says of the match between assets and liabilities, and of the derivatives that hedge it."""

from dataclasses import replace
from typing import Any

import pandas as pd

from alm import Valuation, gaps
from alm.valuation import half_width
from scenarios.chain import Chain, Inputs
from scenarios.chain.derivatives import derivative_table, derivative_totals, sold_for_cash

Results = tuple[dict[str, Any], dict[str, pd.DataFrame]]
"""Entries of a run's summary, and its tables."""


def gap_results(valuation: Valuation) -> Results:
    if not valuation.totals.book.liabilities.points.reserve.any():
        return {"duration_gap": None, "durations": {}, "liquidity_gap": []}, {}
    durations, liquidity = gaps.durations(valuation.totals), pd.DataFrame(gaps.liquidity_gap(valuation.totals))
    summary = {"duration_gap": durations["gap"], "durations": durations, "liquidity_gap": liquidity["gap"].tolist()}
    return summary, {"durations": pd.DataFrame([durations], dtype=float), "liquidity_gap": liquidity}


def hedge_results(inputs: Inputs, chain: Chain, hedged: Valuation) -> Results:
    """Against the same book with its derivatives sold for cash, on the same paths."""
    book, pricing = inputs.required_book(), hedged.totals.pricing
    if pricing is None:
        return {}, {}
    sold = chain.value(replace(inputs, book=sold_for_cash(book, hedged)))
    change = {name: paths - sold.present_values[name] for name, paths in hedged.present_values.items()}
    change |= {"vif": change["pvfp"] - change.get("cost_of_capital", 0.0), "tvog": change["pvfp"]}
    effect = [
        {"figure": name, "hedged": getattr(hedged, name), "sold": getattr(sold, name)}
        | {"effect": getattr(hedged, name) - getattr(sold, name), "ci95": half_width(change[name], hedged.replicate)}
        for name in ("vif", "tvog", "best_estimate", "tax")
        if getattr(hedged, name) is not None
    ]
    lines = book.assets.derivatives
    summary = {"derivatives": derivative_totals(lines, pricing), "hedge_effect": effect}
    return summary, {
        "derivatives": pd.DataFrame(derivative_table(lines, pricing)),
        "hedge_effect": pd.DataFrame(effect),
    }
