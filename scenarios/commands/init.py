"""`alm init`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.options import Json
from scenarios.run import Run
from scenarios.terminal import deliver, say


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write. No file is ever replaced.")],
    excel: Annotated[bool, typer.Option("--excel", help="Write the whole book as one workbook.")] = False,
    as_json: Json = False,
) -> None:
    """Write the reference case, commented, with its tables, to edit into your own."""
    from scenarios.authoring import init

    deliver(init(folder, excel=excel), _show, as_json=as_json, no_report=True)


def _show(run: Run) -> None:
    say(f"Wrote {', '.join(run['files'])}.")
    say(f"Edit them, then run: alm check {run['case']}\nand: alm value {run['case']}")
