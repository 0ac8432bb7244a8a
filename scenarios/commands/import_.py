"""`alm import`."""

from pathlib import Path
from typing import Annotated

import typer

from scenarios.commands.options import Shared, gives_a_run
from scenarios.common.terminal import say
from scenarios.runs.run import Run


@gives_a_run()
def command(
    shared: Shared,
    tool: Annotated[str, typer.Argument(metavar="FORMAT", help="simbel or sialm.")],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The book's folder. Its subfolders are searched too.")],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="DIR", help="Where to write; FORMAT-case by default.")
    ] = None,
) -> None:
    """Turn another tool's book into a case, and list what could not be carried over."""
    from scenarios.authoring import import_book

    shared.deliver(import_book(tool, folder, out), _show)


def _show(run: Run) -> None:
    say(f"Wrote {', '.join(run['files'])}.")
    for title, key in (("Not carried over", "not_carried_over"), ("Assumed", "assumed")):
        say(f"\n{title}:")
        for line in run[key]:
            say(f"  - {line}")
    say(f"\nThese lists head the case. Review it, then run: alm check {run['case']}")
