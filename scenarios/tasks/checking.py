"""A case's inputs, read and described without valuing anything."""

from alm import Book
from alm.loop.layout import check_size
from esg.findings import caution
from scenarios.case.case import Case
from scenarios.case.documents import CaseLike, Overrides
from scenarios.case.loading import load_case
from scenarios.chain.inputs import Inputs, load_inputs
from scenarios.chain.record import identity
from scenarios.common.findings import Findings, InputError, blaming
from scenarios.runs.run import Run


def check(case: CaseLike = "reference", overrides: Overrides = None) -> Run:
    """Read all of a case's inputs without valuing it.

    The run says how each input was understood, and gives the book's control totals.

    >>> import vifalm
    >>> int(vifalm.check("starter")["totals"]["reserve"])
    1000000000
    """
    return check_run(case, overrides, Findings())


def check_run(case: CaseLike, overrides: Overrides, findings: Findings) -> Run:
    keys = load_case(case, overrides, findings)
    has_world = "real_world" in keys.model_fields_set and keys.market.scenarios is None
    try:
        inputs = load_inputs(keys, findings)
        if inputs.book is not None:
            with blaming(keys.name):
                check_size(inputs.book, keys.simulation.horizon)
    except InputError as error:
        findings.errors += error.problems
        if has_world:
            _read_histories(keys, findings)
        raise InputError(*dict.fromkeys(findings.errors)) from None
    if has_world:
        from scenarios.tasks.real_world.world import load_world

        load_world(inputs, findings)
    findings.warnings += _lacking_quotes(inputs)
    summary = identity(inputs) | {
        "understood": findings.understood,
        "totals": None if inputs.book is None else _control_totals(inputs.book),
        "warnings": list(dict.fromkeys(findings.warnings)),
    }
    return Run("check", summary, {}, inputs.case)


def _read_histories(case: Case, findings: Findings) -> None:
    """The faults of these files do not depend on the rest of the case, so both are reported together."""
    from scenarios.tasks.real_world.fitting import load_model

    for key, section in (("real_world", case.real_world), ("real_world.equity", case.real_world.equity)):
        if section is not None:
            with findings.collecting(key):
                load_model(section.model, section, f"{case.name}, key {key}.parameters", findings)


def _lacking_quotes(inputs: Inputs) -> list[str]:
    case = inputs.case
    if inputs.table is not None or inputs.is_certain() or case.liabilities is None:
        return []
    return [
        caution(
            "missing_quotes",
            f"The case has no market.{quotes} and no esg.{model}.parameters. A valuation needs one or the other.",
        )
        for quotes, model in (("swaptions", "rates"), ("equity_options", "equity"))
        if getattr(case.market, quotes) is None and not getattr(case.esg, model).parameters
    ]


def _control_totals(book: Book) -> dict[str, float]:
    points, assets = book.liabilities.points, book.assets
    return {
        "model_points": len(points),
        "policies": points.count.sum(),
        "reserve": points.reserve.sum(),
        "unit_reserve": points.unit_reserve.sum(),
        "ppe": sum(book.ppe),
        "capitalisation_reserve": book.capitalisation_reserve,
        "bonds": len(assets.bonds.lines),
        "book_value": book.book_value(),
        "own_funds": book.own_funds(),
    }
