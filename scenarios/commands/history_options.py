"""The options that say which part of a history a real-world model is estimated on."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from scenarios.common.findings import InputError

FirstYear = Annotated[int | None, typer.Option("--from", metavar="YEAR", help="The first year to use.")]
LastYear = Annotated[int | None, typer.Option("--to", metavar="YEAR", help="The last year to use.")]
Frequency = Annotated[str | None, typer.Option(help="Thin the history to monthly, quarterly or annual dates.")]
Columns = Annotated[
    list[str] | None, typer.Option("--column", metavar="SERIES=HEADER", help="Say which column holds a series.")
]
Units = Annotated[
    list[str] | None, typer.Option("--unit", metavar="SERIES=UNIT", help="A series' unit, as in short_rate=%.")
]
Sheet = Annotated[str | None, typer.Option(help="The sheet to read, in a workbook.")]


def history_source(
    file: Path, columns: Sequence[str] | None, units: Sequence[str] | None, sheet: str | None
) -> dict[str, Any]:
    return {"file": file, "columns": _pairs("--column", columns), "units": _pairs("--unit", units), "sheet": sheet}


def _pairs(option: str, texts: Sequence[str] | None) -> dict[str, str]:
    if faulty := [text for text in texts or () if "=" not in text]:
        raise InputError(
            *(f"{option} {text}: name the series first, as in {option} short_rate={text}." for text in faulty)
        )
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts or ())}
