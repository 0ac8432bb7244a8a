"""From the projections of all blocks to a valuation."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from alm.book import Book
from alm.figures import Valuation, leakage_draws, ratio
from alm.findings import on_valuation
from alm.projection import Projection
from alm.totals import add_up
from esg.sampling import Floats, Integers, estimate


def summarise(book: Book, projections: Iterable[Projection], forward: Projection | None = None) -> Valuation:
    """Value a book from its blocks, in order. `forward` is its projection on the forward scenario, for the TVOG."""
    totals, by_path, replicate = add_up(book, projections)
    surplus = totals.surplus_funds()
    outflows = by_path["best_estimate"] + by_path["pvfp"] + by_path["tax"] + book.own_funds()
    values = {
        "best_estimate": by_path["best_estimate"] - surplus,
        "pvfp": by_path["pvfp"],
        "tax": by_path["tax"],
        "leakage": by_path["market_value"] - outflows,
        "guaranteed_benefits": by_path["guaranteed_benefits"],
        "discretionary_benefits": by_path["discretionary_benefits"] - surplus,
        "investment_gain": by_path["investment_gain"],
    }
    if "derivatives" in by_path:
        values["derivatives"] = by_path["derivatives"]
    mean = {name: float(paths.mean()) for name, paths in (by_path | values).items()}
    market_value, reserves = mean["market_value"], book.reserves()
    scale = abs(market_value) or abs(mean["benefits_and_expenses"]) or 1.0
    duration = ratio(mean["dated_outgo"], mean["benefits_and_expenses"])
    tvog = None if forward is None else float(forward.present_values["pvfp"][0]) - mean["pvfp"]

    ci95 = {
        name: half_width(paths, replicate)
        for name, paths in values.items()
        if name not in ("leakage", "investment_gain", "derivatives")
    }
    # A ratio of means errs, to first order, as the numerator less the ratio times the denominator.
    off_date = by_path["dated_outgo"] - (duration or 0.0) * by_path["benefits_and_expenses"]
    ci95 |= {
        "frictional_cost": half_width(by_path["frictional_cost"], replicate),
        "vif": ci95["pvfp"],
        "tvog": None if tvog is None else ci95["pvfp"],
        "indicator": half_width(values["pvfp"], replicate, reserves),
        "duration": half_width(off_date, replicate, abs(mean["benefits_and_expenses"])),
        "leakage_bp": half_width(leakage_draws(values), replicate, scale / 1e4),
    }
    valuation = Valuation(
        **{name: mean[name] for name in ("best_estimate", "pvfp", "tax", "guaranteed_benefits")},
        discretionary_benefits=max(mean["discretionary_benefits"], 0.0),  # below zero only by rounding
        market_value=market_value,
        vif=mean["pvfp"],
        own_funds=book.own_funds() + surplus,
        surplus_funds=surplus,
        reserves=reserves,
        indicator=ratio(mean["pvfp"], reserves),
        tvog=tvog,
        duration=duration,
        leakage_bp=1e4 * mean["leakage"] / scale,
        accounting_error=float(np.abs(values["leakage"] + values["investment_gain"]).max() / scale),
        return_on_equity=ratio(totals.mean("result")[1], book.own_funds() + book.capitalisation_reserve),
        ci95=ci95,
        warnings=(),
        present_values=values,
        replicate=replicate,
        totals=totals,
    )
    return replace(valuation, warnings=on_valuation(valuation, scale))


def half_width(by_path: Floats, replicate: Integers | None, per: float = 1.0) -> float | None:
    """Of the 95% interval on a mean, in units of `per`; None where there is none."""
    width = float(estimate(by_path, replicate).half_width())
    return ratio(width, per) if np.isfinite(width) else None
