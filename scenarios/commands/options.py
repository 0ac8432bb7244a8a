"""The arguments that commands share."""

from pathlib import Path
from typing import Annotated

import typer


def _checked(folder: Path | None) -> Path | None:
    """Refuse a bad run folder before the work, not after it."""
    if folder is not None:
        from scenarios.run_folder import check_destination

        check_destination(folder)
    return folder


def _connected(context: typer.Context, address: str | None) -> str | None:
    if address is not None:
        from scenarios.chain.cluster import cluster

        context.with_resource(cluster(address))
    return address


CaseName = Annotated[str, typer.Argument(metavar="CASE", help="A TOML file, or the name of a bundled case.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else, on standard output.")]
Out = Annotated[Path | None, typer.Option("--out", metavar="DIR", callback=_checked, help="The run folder to write.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip report.html and results.xlsx.")]
Threads = Annotated[int | None, typer.Option("--threads", min=1, max=1024, help="Threads to use; all by default.")]
Overrides = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set a case key. Repeatable.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", callback=_connected, help="Run on this Dask cluster.")
]
