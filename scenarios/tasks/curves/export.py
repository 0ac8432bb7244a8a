"""A built curve as a file of `maturity,rate`, which a case can name as its curve."""

import io
from pathlib import Path

import pandas as pd

from reports.authorship import author_of
from scenarios.common.exports import check_not_an_input, export_bytes
from scenarios.common.findings import InputError
from scenarios.inputs.kept import files_named
from scenarios.runs.run import Run

EXPORT_FORMAT = 1


def check_export(path: Path, *inputs: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"{path.name}: a curve is exported as .csv or .xlsx.")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"{path.name}: the export would overwrite the quotes. Name another file.")


def export_curve(run: Run, path: Path, *, monthly: bool) -> None:
    """Annually compounded spot rates: yearly to 150 years, or monthly to 100."""
    check_not_an_input(path, files_named(run.case))
    rates = run.tables["monthly" if monthly else "curve"][["maturity", "rate"]]
    if path.suffix.lower() == ".csv":
        content = rates.to_csv(index=False).encode()
    else:
        content = _workbook(rates, run["description"], monthly)
    export_bytes(path, content, lambda found: author_of(found) == "vifalm")


def _workbook(rates: pd.DataFrame, description: str, monthly: bool) -> bytes:
    content = io.BytesIO()
    with pd.ExcelWriter(content, engine="xlsxwriter", engine_kwargs={"options": {"in_memory": True}}) as writer:
        rates.to_excel(writer, sheet_name="Curve", index=False, freeze_panes=(1, 0))
        writer.book.set_properties({"comments": f"vifalm curve, format {EXPORT_FORMAT}. {description}"})
        for column, shown in enumerate(("0.0000" if monthly else "0", "0.00000%")):
            writer.sheets["Curve"].set_column(column, column, 12, writer.book.add_format({"num_format": shown}))
    return content.getvalue()
