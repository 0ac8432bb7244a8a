"""One path's accounts, with the management's decisions put into words."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from alm import ACCOUNTS, Book, project
from alm.formulas.results import ResultError
from esg.table import ScenarioTable
from scenarios.case.documents import CaseLike, Overrides
from scenarios.chain import Chain, Inputs, open_case
from scenarios.chain.derivatives import on_derivatives
from scenarios.chain.record import calibration_findings, identity
from scenarios.common.findings import InputError, blaming
from scenarios.runs.kinds import ExplanationRun
from scenarios.tasks import explained_formulas

_ITEMS = {name: item for name, item in ACCOUNTS.items() if name not in ("dated_outgo", "fund_open")}
_SCENARIO = {
    "deflator": "Deflator",
    "one_year_rate": "One-year rate",
    "equity_return": "Total return on equity",
    "property_return": "Total return on property",
}
_SENTENCES = {
    "derivative_receipts": ("Received {} on derivatives.", "Paid {} on derivatives."),
    "bond_gains_reserved": ("Put {} of bond gains into the RC, before tax.", "Covered {} of bond losses from the RC."),
    "pdd_charge": ("Wrote lines down by {} (PDD).", "Released {} of the PDD."),
    "pre_charge": ("Set {} aside for unrealised losses (PRE).", "Released {} of the PRE."),
    "gains_by_rule": ("Realised {} of gains under the yearly rule.", ""),
    "gains_for_guarantee": ("Income fell short of the guarantees: realised {} of gains.", ""),
    "bonds_called": ("Issuers called {} of bonds.", ""),
    "funds_sold": ("Sold {} of funds.", ""),
    "ppe_expired": ("Released {} of PPE that was eight years old.", ""),
    "ppe_for_target": ("Income fell short of the target: drew {} of younger PPE, oldest first.", ""),
    "ppe_released": ("Credited {} of PPE that stood above its ceiling or its share of a shrinking book.", ""),
    "ppe_for_guarantee": ("Income fell short of the guarantees: the PPE paid {} of them.", ""),
    "gains_for_target": ("Realised {} of gains for the target.", ""),
    "margin_given_up": ("Gave up {} of margin for the target.", ""),
    "ppe_allocated": ("Put the excess, {}, into the PPE.", ""),
    "legal_debit": ("Carried a debit of {} in the legal account.", ""),
    "surrender_penalties": ("Kept {} of penalties on surrenders in euros.", ""),
    "death_floor_cost": ("Paid {} under the death floor on units.", ""),
    "retained": ("Kept {} of the result in own funds.", "Charged {} of the loss to own funds."),
    "own_funds_released": ("Paid {} of own funds back to the shareholder.", ""),
    "gains_carried": (
        "Sold assets to clear an overdraft, and carried a gain of {} to next year's income.",
        "Sold assets to clear an overdraft, and carried a loss of {} to next year's income.",
    ),
}
"""What to say of an item when it is positive, and when it is negative."""
_LEAST_RATE_SHOWN = 5e-5
_NEGLIGIBLE = 1e-12
"""An amount smaller than this share of the opening market value is rounding, and is shown as zero."""


def explain(
    case: CaseLike = "reference", overrides: Overrides = None, *, path: int = 1, model_points: Sequence[str] = ()
) -> ExplanationRun:
    """Project one path of a case, and return its accounts and the management's decisions, year by year.

    `path` is the number of the path, counted from 1. `model_points` are the ids of those for which a formula of
    dynamic lapses is shown. By default, they are the three largest.

    >>> import vifalm
    >>> run = vifalm.explain("starter", path=7)
    >>> any(decision.startswith("Served") for decision in run.years[1]["decisions"])
    True
    """
    import pandas as pd

    inputs, chain = open_case(case, overrides), Chain(threads=1)
    book, scenario = chain.priced_book(inputs), _one_path(inputs, chain, path)
    watched = explained_formulas.watched_rows(book, [model_points] if isinstance(model_points, str) else model_points)
    with blaming(inputs.case.name):
        pricing = chain.pricing(inputs)
        try:
            projection = project(book, scenario, tuple(ACCOUNTS), pricing, watch=watched)
        except ResultError as error:
            raise error.after(path - 1) from None
    accounts = pd.DataFrame({**_describe(scenario), **{name: projection.accounts[name][0] for name in _ITEMS}})
    last_year = np.flatnonzero(projection.accounts["fund_open"][0] + accounts["unit_benefits"]).max()
    accounts = accounts[: last_year + 1]
    amounts = [name for name, item in _ITEMS.items() if item.nature in ("flow", "balance")]
    accounts[amounts] = accounts[amounts].mask(accounts[amounts].abs() < _NEGLIGIBLE * abs(accounts.market_value[0]), 0)

    years = accounts.to_dict("records")
    years[0]["decisions"] = list(_decisions(book, years[0], years[0]))
    for last, year in pairwise(years):
        year["decisions"] = list(_decisions(book, year, last))
    for year in years:
        year["formulas"] = explained_formulas.of_year(projection.evaluations, year["year"])
    items = [(name, "The scenario", meaning, "rate") for name, meaning in _SCENARIO.items()]
    items += [(name, *item) for name, item in _ITEMS.items()]
    values = ("best_estimate", "pvfp", "tax", "market_value", "investment_gain")
    summary = identity(inputs) | {
        "path": path,
        "present_values": None
        if scenario.deflator is None
        else {name: float(projection.present_values[name][0]) for name in values},
        "years": years,
        "formulas": inputs.case.policy.formulas.model_dump(exclude_none=True),
        "warnings": [*inputs.warnings, *calibration_findings(inputs, chain), *on_derivatives(inputs, pricing)],
    }
    decisions = [(year["year"], decision) for year in years for decision in year["decisions"]]
    tables = {
        "accounts": accounts,
        "items": pd.DataFrame(
            [item for item in items if accounts[item[0]].any()], columns=["name", "step", "meaning", "nature"]
        ),
        "decisions": pd.DataFrame(decisions, columns=["year", "decision"]),
    }
    if projection.evaluations:
        rows = explained_formulas.table_rows(projection.evaluations)
        tables["formulas"] = pd.DataFrame(rows, columns=list(explained_formulas.COLUMNS))
    return ExplanationRun("explanation", summary, tables, inputs.case)


def _one_path(inputs: Inputs, chain: Chain, path: int) -> ScenarioTable:
    source = chain.paths(inputs)
    starts = np.cumsum([0, *source.block_sizes()])
    if not 1 <= path <= starts[-1]:
        raise InputError(f"--path {path}: the case has paths 1 to {starts[-1]}.")
    index = int(np.searchsorted(starts, path)) - 1
    return source.block(index).take(np.array([path - 1 - starts[index]]))


def _describe(scenario: ScenarioTable) -> dict[str, Any]:
    equity, estate = (
        np.append(0.0, index[0, 1:] / index[0, :-1] - 1) for index in (scenario.equity, scenario.property)
    )
    deflator = np.nan if scenario.deflator is None else scenario.deflator[0]
    columns = (deflator, 1 / scenario.zc[0, :, 0] - 1, equity, estate)
    return {"year": np.arange(scenario.horizon() + 1), **dict(zip(_SCENARIO, columns, strict=True))}


def _decisions(book: Book, year: dict[str, float], last: dict[str, float]) -> Iterator[str]:
    form = ",.0f" if book.book_value() >= 1e6 else ",.2f"
    for_target = year["ppe_drawn"] - year["ppe_released"] - year["ppe_for_guarantee"]
    year = year | {"ppe_for_target": for_target if for_target > _NEGLIGIBLE * book.book_value() else 0.0}
    text = {name: format(abs(year[name]), form) for name in (*_ITEMS, "ppe_for_target")}
    trades = [
        f"{'bought' if year[key] > 0 else 'sold'} {text[key]} of {asset}"
        for asset in ("equity", "property", "bonds")
        if year[key := f"{asset}_bought"]
    ]
    if trades:
        yield f"To follow the allocation, {', '.join(trades)}."
    if (aim := book.assets.target_duration) and year["bonds_bought"] > 0:
        yield f"The bonds bought brought the duration to {year['bond_duration']:.1f} years, for a target of {aim:g}."
    if abs(rate := year["dynamic_lapse_rate"]) >= _LEAST_RATE_SHOWN:
        moved = f"added {rate:.2%} to" if rate > 0 else f"took {-rate:.2%} off"
        cause = "Last year's served rate, set against the market's,"
        yield f"{'Dynamic lapses' if book.policy.formulas.dynamic_lapse else cause} {moved} the lapse rate."
    for name, (if_positive, if_negative) in _SENTENCES.items():
        if sentence := year[name] and (if_positive if year[name] > 0 else if_negative):
            yield sentence.format(text[name])
    if year["legal_minimum"] > year["contractual_share"] and book.policy.legal_minimum:
        gap = year["legal_minimum"] - year["contractual_share"]
        yield f"The legal minimum asked {gap:{form}} more than the contracts."
    if year["served_rate"] or year["target_rate"]:
        target = f", for a target of {year['target_rate']:.2%}" if book.policy.has_target() else ""
        yield f"Served {year['served_rate']:.2%} on a yield of {year['asset_yield']:.2%}{target}."
    if (losses := year["tax_losses"] - last["tax_losses"]) > 0:
        yield f"Carried a tax loss of {losses:{form}} forward."
    elif losses < 0:
        yield f"Set {-losses:{form}} of past losses against the taxable profit."
    if (paid_in := year["retained"] - year["result"]) > 0:
        yield f"The shareholder paid in {paid_in:{form}}."
    if year["final_benefits"] or year["final_dividend"]:
        rest = format(year["final_dividend"], form)
        yield f"Liquidated the fund: {text['final_benefits']} to policyholders, {rest} to shareholders."
