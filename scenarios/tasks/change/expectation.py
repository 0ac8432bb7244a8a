"""The closing that the old one led to expect: itself, rolled on the forward path."""

import math
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.case.loading import load_case
from scenarios.chain import Inputs
from scenarios.chain.capital.curves import chosen_basis, on_curve
from scenarios.inputs import write_scenarios
from scenarios.tasks.change.closing import Closing
from scenarios.tasks.change.keys import with_key
from scenarios.tasks.rolling.running import roll

_FLOWS = ("benefits_and_expenses", "premiums", "tax", "to_shareholders")


@dataclass(frozen=True, eq=False)
class Expectation:
    closings: list[tuple[float, Closing]]
    """One closing, or those of the two anniversaries around the new date, each with its weight."""
    flows: dict[str, float] | None = None
    """The flows that were expected in the period, not discounted. It is None if nothing was rolled."""
    accounts: pd.DataFrame = field(default_factory=pd.DataFrame)


def expect(opening: Closing, new: Closing, years: float, scratch: Path) -> Expectation:
    """Between two anniversaries, roll to both, and weight each by its nearness to the new date."""
    whole, part = math.floor(years), years % 1
    closings, flows = [(1 - part, opening)] if not whole else [], dict.fromkeys(_FLOWS, 0.0)
    for length, weight in ((whole, 1 - part), (whole + 1, part)):
        if length and weight:
            folder = Path(tempfile.mkdtemp(dir=scratch))
            market = _forward_table(opening.inputs, length, folder)
            run = roll(_keys_of(opening), folder / "case", years=length, market=market)
            closings.append((weight, _under_the_law_of(new, Closing.of(load_case(folder / "case")))))
            flows = {name: sum_ + weight * sum(year[name] for year in run["flows"]) for name, sum_ in flows.items()}
    return Expectation(closings, flows, run.tables["accounts"])


def _keys_of(closing: Closing) -> dict[str, Any]:
    stated = closing.case.model_dump(exclude_unset=True, exclude_none=True, by_alias=True)
    return stated | {"format_version": closing.case.format_version}


def _forward_table(inputs: Inputs, years: int, folder: Path) -> dict[str, Any] | None:
    """A ready table cannot be generated again, so it is rescaled to the forward curve, with its volatilities."""
    if inputs.table is None or inputs.table.path_count() == 1:
        return None
    table = on_curve(inputs, inputs.curve().rolled(years)).table
    assert table is not None
    write_scenarios(table, folder / "scenarios.parquet")
    market = {
        "scenarios": folder / "scenarios.parquet",
        "volatility_adjustment": inputs.case.market.volatility_adjustment,
    }
    return {"market": market, "simulation": {"horizon": inputs.case.simulation.horizon}}


def _under_the_law_of(new: Closing, rolled: Closing) -> Closing:
    """The capital follows the rules of the new closing, even on an anniversary that lies beyond a reform."""
    case = with_key(rolled.case, "valuation_date", new.case.valuation_date)
    case = with_key(case, "solvency.regime", chosen_basis(new.inputs)[1].name)
    return replace(rolled, unshocked=replace(rolled.unshocked, case=case))
