"""Tables as actuaries save them, read into checked frames."""

from typing import TYPE_CHECKING

from esg.lazy import lazy_names
from scenarios.inputs.spec import Column, Dated, Grid, Kind, TableSpec
from scenarios.inputs.text import decode_text

if TYPE_CHECKING:
    from scenarios.inputs.cells import Cells
    from scenarios.inputs.eiopa import EiopaCurve, is_eiopa_workbook, read_eiopa
    from scenarios.inputs.files import first_rows, read_cells
    from scenarios.inputs.history import read_history
    from scenarios.inputs.pins import pinned_sources
    from scenarios.inputs.quotes import read_equity_options, read_inflation_swaps, read_swaptions
    from scenarios.inputs.scenario_table import read_scenarios, write_scenarios
    from scenarios.inputs.table import locate, read_table

__all__ = [
    "Cells",
    "Column",
    "Dated",
    "EiopaCurve",
    "Grid",
    "Kind",
    "TableSpec",
    "decode_text",
    "first_rows",
    "is_eiopa_workbook",
    "locate",
    "pinned_sources",
    "read_cells",
    "read_eiopa",
    "read_equity_options",
    "read_history",
    "read_inflation_swaps",
    "read_scenarios",
    "read_swaptions",
    "read_table",
    "write_scenarios",
]

if not TYPE_CHECKING:  # the readers import pandas, which reading a case file must not wait for
    __getattr__, __dir__ = lazy_names(__name__)
