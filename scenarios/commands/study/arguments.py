"""The arguments that studies share."""

from typing import Annotated

import typer

Book = Annotated[str, typer.Option("--case", metavar="CASE", help="The case whose book is put on a date or a market.")]
