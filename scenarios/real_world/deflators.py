"""`alm study deflators`: one economy valued under both measures (Kamega 2015, §3.2)."""

from dataclasses import replace

import numpy as np
import pandas as pd

import alm
from esg.sampling import Floats, estimate
from esg.table import ScenarioTable
from scenarios.case.documents import CaseLike, Overrides
from scenarios.chain import Chain, open_case
from scenarios.findings import InputError, blaming
from scenarios.real_world.world import load_world, savings_book
from scenarios.run import Run

DEFAULT_MODEL = "brennan-xia"
AGREEMENT_IN_STANDARD_ERRORS = 3.0
_FIGURES = ("best_estimate", "pvfp")


def compare_measures(case: CaseLike = "reference", overrides: Overrides = None, *, threads: int | None = None) -> Run:
    """Value the book with real-world deflators, then risk-neutrally, on the same draws."""
    inputs = open_case(case, overrides)
    book, keys = savings_book(inputs), inputs.case.real_world
    if "model" not in keys.model_fields_set:
        chosen = keys.model_copy(update={"model": DEFAULT_MODEL})
        inputs = replace(inputs, case=inputs.case.model_copy(update={"real_world": chosen}))
    world, horizon = load_world(inputs), inputs.case.simulation.horizon
    if reason := world.world.without_deflator():
        raise InputError(f"{world.place()}: a valuation needs deflators, and these scenarios have none: {reason}.")
    real, neutral = (world.paths(book.needs(), horizon, risk_neutral=form) for form in (False, True))

    def work(block: ScenarioTable, index: int) -> Floats:
        """(path, measure, column): the present values, then the deflator of each year."""
        measures = []
        for table in (block, neutral.block(index)):
            values = alm.project(book, table).present_values
            measures.append(np.column_stack([*(values[name] for name in _FIGURES), table.deflator]))  # type: ignore[list-item]
        return np.stack(measures, axis=1)

    with blaming(world.place()):
        found = np.concatenate(list(Chain(threads).each_block(real, work)))
    each, gap = estimate(found), estimate(found[:, 0] - found[:, 1])
    table = pd.DataFrame(
        {
            "real_world": each.mean[0],
            "real_world_ci95": each.half_width()[0],
            "risk_neutral": each.mean[1],
            "risk_neutral_ci95": each.half_width()[1],
            "difference": gap.mean,
            "difference_ci95": gap.half_width(),
            "agree": np.abs(gap.mean) <= AGREEMENT_IN_STANDARD_ERRORS * gap.standard_error + 1e-12,
        }
    )
    values, years = table[: len(_FIGURES)].assign(figure=_FIGURES), np.arange(horizon + 1)
    deflators = table[len(_FIGURES) :].assign(year=years, market=inputs.curve().discount(years)).reset_index(drop=True)
    summary = world.record(horizon) | values.set_index("figure").to_dict("index")
    summary |= {"agree": bool(values["agree"].all()), "warnings": list(world.warnings)}
    tables = {"values": values, "deflators": deflators, "parameters": world.parameter_table()}
    return Run("deflators", summary, tables, inputs.case)
