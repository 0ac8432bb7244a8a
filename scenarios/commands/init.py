"""`alm init`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.options import Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run


@gives_a_run()
def command(
    shared: Shared,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write. No file is ever replaced.")],
    source: Annotated[
        str | None, typer.Option("--from", metavar="CASE", help="The bundled case to start from; reference by default.")
    ] = None,
    excel: Annotated[bool, typer.Option("--excel", help="Write the whole book as one workbook.")] = False,
) -> None:
    """Write a bundled case, commented, with its tables, to edit into your own."""
    from scenarios.authoring import init

    start = {} if source is None else {"source": source}
    shared.deliver(init(folder, excel=excel, **start), _show)


def _show(run: Run) -> None:
    say(f"Wrote {', '.join(run['files'])}.")
    say(f"Edit them, then run: alm check {run['case']}\nand: alm value {run['case']}")
