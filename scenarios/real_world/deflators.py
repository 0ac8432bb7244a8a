"""`alm study deflators`: one economy valued under both measures (Kamega 2015, §3.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import alm
from esg.sampling import Estimate, Floats
from esg.table import PathSource, ScenarioTable
from scenarios.case.documents import CaseLike, Overrides
from scenarios.chain import open_case
from scenarios.findings import InputError, blaming
from scenarios.real_world.world import load_world, on_blocks, savings_book
from scenarios.run import Run

DEFAULT_MODEL = "brennan-xia"
AGREEMENT_IN_STANDARD_ERRORS = 3.0
_USEFUL_INTERVAL = 0.02
_MEASURES = ("real_world", "risk_neutral", "difference")
_FIGURES = ("best_estimate", "pvfp")


def compare_measures(case: CaseLike = "reference", overrides: Overrides = None, *, threads: int | None = None) -> Run:
    """Value the book with real-world deflators, then risk-neutrally, on the same draws."""
    inputs = open_case(case, overrides)
    book, keys = savings_book(inputs), inputs.case.real_world
    if inputs.case.simulation.paths < 2:
        raise InputError(f"{inputs.case.name}, key simulation.paths: a sampling error needs at least 2 paths.")
    if "model" not in keys.model_fields_set:
        chosen = keys.model_copy(update={"model": DEFAULT_MODEL})
        inputs = replace(inputs, case=inputs.case.model_copy(update={"real_world": chosen}))
    world, horizon = load_world(inputs), inputs.case.simulation.horizon
    if reason := world.world.without_deflator():
        raise InputError(f"{world.place()}: a valuation needs deflators, and these scenarios have none: {reason}.")
    real, neutral = (world.paths(book.needs(), horizon, risk_neutral=form) for form in (False, True))

    with blaming(world.place()):
        found = _pooled(on_blocks(real, partial(_both_measures, book, neutral), threads), real.block_sizes())
    table = pd.DataFrame()
    for name, mean, half_width in zip(_MEASURES, found.mean, found.half_width(), strict=True):
        table[name], table[f"{name}_ci95"] = mean, half_width
    table["agree"] = np.abs(found.mean[-1]) <= AGREEMENT_IN_STANDARD_ERRORS * found.standard_error[-1] + 1e-12
    values, years = table[: len(_FIGURES)].assign(figure=_FIGURES), np.arange(horizon + 1)
    deflators = table[len(_FIGURES) :].assign(year=years, market=inputs.curve().discount(years)).reset_index(drop=True)
    summary = world.record(horizon) | values.set_index("figure").to_dict("index")
    summary |= {
        "agree": bool(values["agree"].all()),
        "warnings": [*world.warnings, *_weakness(summary["best_estimate"])],
    }
    tables = {"values": values, "deflators": deflators, "parameters": world.parameter_table()}
    return Run("deflators", summary, tables, inputs.case)


def _both_measures(book: alm.Book, neutral: PathSource, block: ScenarioTable, index: int) -> Floats:
    """(mean | variance, measure, column). The columns are the present values, then the deflator of each year."""
    measures = []
    for table in (block, neutral.block(index)):
        assert table.deflator is not None
        values = alm.project(book, table).present_values
        measures.append(np.column_stack([*(values[name] for name in _FIGURES), table.deflator]))
    by_path = np.stack([*measures, measures[0] - measures[1]], axis=1)
    return np.stack([by_path.mean(axis=0), by_path.var(axis=0)])


def _pooled(blocks: Sequence[Floats], sizes: Sequence[int]) -> Estimate:
    """From each block's moments, so that a million paths need no more memory than a few."""
    means, variances = np.stack(blocks, axis=1)
    mean, freedom = np.average(means, axis=0, weights=sizes), sum(sizes) - 1
    variance = np.average(variances + (means - mean) ** 2, axis=0, weights=sizes)
    return Estimate(mean, np.sqrt(variance / freedom), freedom)


def _weakness(best_estimate: Mapping[str, float]) -> list[str]:
    """Agreement within a wide interval proves little."""
    width, value = best_estimate["difference_ci95"], abs(best_estimate["risk_neutral"])
    if width <= _USEFUL_INTERVAL * value:
        return []
    return [
        f"The check is weak: its interval is {width / (value or 1):.0%} of the best estimate. A few paths carry most "
        "of a distant deflator's mean, so the interval itself is rough. Raise simulation.paths, shorten "
        "simulation.horizon, or take lower prices of risk."
    ]
