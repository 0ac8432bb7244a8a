"""The valuation of one case."""

from dataclasses import replace
from typing import Any

from scenarios.case.documents import CaseLike, Overrides
from scenarios.chain import Chain, Inputs, load_inputs, open_case
from scenarios.chain.record import identity, market_record, rate_fans
from scenarios.grouping.run import grouping_record
from scenarios.run import Run

_TABLE_MEGABYTES = 32  # the reference table, which the fans and the net reading take a second look at


def value(case: CaseLike = "reference", overrides: Overrides = None, *, threads: int | None = None) -> Run:
    """Value a TOML file or a bundled case. `overrides` sets any dotted case key, as `--set` does."""
    return valuation_run(open_case(case, overrides), Chain(threads, _TABLE_MEGABYTES))


def valuation_run(inputs: Inputs, chain: Chain) -> Run:
    case = inputs.case
    valuation = chain.value(inputs, fans=True)
    market = market_record(inputs, chain)
    summary = identity(inputs) | valuation.figures() | market.summary
    summary["guarantee"] = {"reading": case.policy.guarantee, "ppe_funds_guarantee": case.policy.ppe_funds_guarantee}
    if case.published is not None:
        summary["published"] = case.published.model_dump()
        if case.policy.guarantee != "net" or case.policy.ppe_funds_guarantee:
            summary["net_reading"] = _net_reading(inputs, chain)
    summary["warnings"] = [*inputs.warnings, *market.warnings, *summary.pop("warnings")]
    if inputs.policies is not None:
        summary["grouping"], warnings = grouping_record(inputs, chain)
        summary["warnings"] += warnings
    tables = valuation.tables() | market.tables | {"rate_fans": rate_fans(chain.paths(inputs))}
    return Run("valuation", summary, tables, case)


def _net_reading(inputs: Inputs, chain: Chain) -> dict[str, Any]:
    """The same book with its guarantee net of loadings and the PPE paid on top, as any other case has by default."""

    policy = inputs.case.policy.model_copy(update={"guarantee": "net", "ppe_funds_guarantee": False})
    book = load_inputs(inputs.case.model_copy(update={"policy": policy})).book
    net = chain.value(replace(inputs, book=book))
    return {"vif": net.vif, "best_estimate": net.best_estimate, "ci95_vif": net.ci95["vif"]}
