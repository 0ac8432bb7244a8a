"""A case's inputs, read and described without valuing anything."""

from alm import Book
from scenarios.case.documents import CaseLike, Overrides
from scenarios.chain import open_case
from scenarios.chain.record import identity
from scenarios.findings import Findings
from scenarios.run import Run


def check(case: CaseLike = "reference", overrides: Overrides = None) -> Run:
    """How each input was understood, with the book's control totals."""
    return check_run(case, overrides, Findings())


def check_run(case: CaseLike, overrides: Overrides, findings: Findings) -> Run:
    inputs = open_case(case, overrides, findings)
    if "real_world" in inputs.case.model_fields_set and inputs.table is None:
        from scenarios.real_world.world import load_world

        load_world(inputs, findings)
    summary = identity(inputs) | {
        "understood": findings.understood,
        "totals": None if inputs.book is None else _control_totals(inputs.book),
        "warnings": list(dict.fromkeys(findings.warnings)),
    }
    return Run("check", summary, {}, inputs.case)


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
