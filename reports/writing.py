"""From a run's figures to its two files."""

import importlib
import pkgutil
from collections.abc import Mapping
from dataclasses import replace
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import pandas as pd

from reports import pages
from reports.document import Document, Remark


def write_report(kind: str, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], folder: Path) -> Path:
    """Write report.html and results.xlsx into `folder`, which must exist, and return the page's path."""
    from reports.html import render_page
    from reports.workbook import write_workbook

    document = build_document(kind, summary, tables)
    page = Path(folder) / "report.html"
    page.write_text(render_page(document, _stamp()), encoding="utf-8")
    write_workbook(document, page.with_name("results.xlsx"), _stamp())
    return page


def build_document(kind: str, summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    """The page of that kind, with the run's findings and stand-ins."""
    if kind not in {module.name for module in pkgutil.iter_modules(pages.__path__)}:
        raise ValueError(f'there is no report for a run of kind "{kind}".')
    document = importlib.import_module(f"{pages.__name__}.{kind}").build(summary, tables)
    return replace(
        document,
        warnings=[*summary.get("warnings", ()), *document.warnings],
        findings=[Remark(*map(record.get, Remark._fields)) for record in summary.get("findings", ())],
        stand_ins=summary.get("stand_ins", ()),
    )


def _stamp() -> str:
    try:
        return f"vifalm {version('vifalm')}"
    except PackageNotFoundError:
        return "vifalm"
