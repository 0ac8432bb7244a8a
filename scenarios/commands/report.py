"""`alm report`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.options import Json
from scenarios.common.terminal import say


def command(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="A run folder.")],
    out: Annotated[Path | None, typer.Option("--out", metavar="DIR", help="Where to write; RUN by default.")] = None,
    as_json: Json = False,
) -> None:
    """Draw the report and the workbook again from a run folder."""
    from scenarios.runs.reading import redraw

    page = redraw(run, out)
    say(json.dumps({"report": str(page)}) if as_json else f"Report: {page}")
