"""The generator on a case: its calibration, and its table."""

import os
from dataclasses import replace
from typing import Any

from esg.generator import everything
from esg.table import TableNeeds
from scenarios.case.documents import CaseLike, Overrides
from scenarios.chain import Chain, Inputs, open_case
from scenarios.chain.record import identity, market_record, rate_fans
from scenarios.common.exports import check_not_an_input
from scenarios.exchange import export_table
from scenarios.inputs.kept import files_named
from scenarios.runs.kinds import CalibrationRun
from scenarios.runs.run import Run

_USUAL_MATURITIES = 30


def calibrate(case: CaseLike = "reference", overrides: Overrides = None) -> CalibrationRun:
    """Fit a case's rate and equity models to its quotes, and return their parameters and their error on each quote."""
    inputs = open_case(case, overrides)
    inputs.required_market()
    return _calibration(inputs, Chain())


def parameter_keys(run: Run) -> dict[str, Any]:
    """A calibration as case keys, which hold every parameter at its fitted value."""
    settings: Any = getattr(run.case, "esg", None)
    kept = {"model", "annuity"} if settings.rates.model == "annuity" else {"model", "shift", "loadings"}
    rates = settings.rates.model_dump(include=kept, exclude_none=True)
    models = {"rates": rates, "equity": {"model": settings.equity.model}}
    return {"esg": {name: keys | {"parameters": run[name]["parameters"]} for name, keys in models.items()}}


def generate(
    case: CaseLike,
    table: str | os.PathLike[str],
    overrides: Overrides = None,
    *,
    maturities: int | None = None,
    layout: str = "vifalm",
    threads: int | None = None,
) -> Run:
    """Generate a case's market-consistent scenarios, and write them to the file `table`.

    The file is Parquet or CSV, unless `layout` is "prophet" or "moodys". `maturities` is the longest maturity of the
    zero-coupon prices, in years. The run returned describes the table that was written.
    """
    inputs, chain = open_case(case, overrides), Chain(threads, table_megabytes=0)
    check_not_an_input(table, files_named(inputs.case))
    needs = exported_needs(inputs, chain, maturities)
    losses = export_table(chain.paths(inputs, needs), table, layout, valuation_date=inputs.case.valuation_date)
    run = _calibration(inputs, chain)
    summary = {"table": str(table), "layout": layout, "maturities": needs.maturities, **run.summary}
    summary["warnings"] = [*run["warnings"], *losses]
    fans = rate_fans(chain.paths(inputs, TableNeeds(maturities=1)))
    return replace(run, summary=summary, tables={**run.tables, "rate_fans": fans})


def exported_needs(inputs: Inputs, chain: Chain, maturities: int | None = None) -> TableNeeds:
    """What a written table holds.

    By default its first curve reaches far enough to give the forward scenario, and so the time value of guarantees.
    Real prices stop at 30 years unless the book needs them, and credit curves are written only on request.
    """
    if inputs.table is not None:
        return TableNeeds(inputs.table.maturities())
    book = inputs.book.needs() if inputs.book else TableNeeds(maturities=15)
    reach = inputs.case.simulation.horizon + max(book.maturities, book.real_maturities)
    needs = everything(chain.economy(inputs), maturities or max(reach, _USUAL_MATURITIES))
    if maturities is None and not (book.inflation or book.real_maturities):
        needs = replace(needs, real_maturities=min(needs.real_maturities, _USUAL_MATURITIES))
    return needs if "credit" in inputs.case.esg.model_fields_set else replace(needs, ratings=book.ratings)


def _calibration(inputs: Inputs, chain: Chain) -> CalibrationRun:
    record = market_record(inputs, chain)
    summary = identity(inputs) | record.summary | {"warnings": [*inputs.warnings, *record.warnings]}
    return CalibrationRun("calibration", summary, record.tables, inputs.case)
