"""Moody's layout: a row for each `Trial` and `Timestep`, and a column for each quantity."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from esg.settings import MAX_HORIZON
from esg.table import PathSource, ScenarioTable
from scenarios.case.source import Source
from scenarios.exchange import foreign
from scenarios.findings import Findings, InputError
from scenarios.inputs import Cells, read_cells
from scenarios.inputs.scenario_columns import SERIES, YIELDS, columns_of, numbered_blocks, path_order
from scenarios.inputs.text import quoted

_NAMES = {
    "deflator": "ESG.Economies.{economy}.Deflator",
    "equity": "ESG.Assets.EquityAssets.E_{economy}.TotalReturnIndex",
    "dividend_yield": "ESG.Assets.EquityAssets.E_{economy}.DividendYield.Value",
    "property": "ESG.Assets.EquityAssets.P_{economy}.TotalReturnIndex",
    "rent_yield": "ESG.Assets.EquityAssets.P_{economy}.DividendYield.Value",
    "inflation": "ESG.Economies.{economy}.InflationRates.Inflation.Index",
    "zc": "ESG.Economies.{economy}.NominalZCBP(Govt, {maturity}, 3)",
    "real_zc": "ESG.Economies.{economy}.RealZCBP(Govt, {maturity}, 3)",
}
_ECONOMY = re.compile(r"(?i)ESG\.Economies\.([^.]+)\.(.+)")
_BOND = re.compile(r"(?i)(Nominal|Real)ZCBP *\( *Govt *[,;] *(\d+(?:[.,]\d+)?) *[,;] *\d+ *\)")
_ASSET = re.compile(r"(?i)(ESG\.Assets\.[^.]+\.([^.]+))\.TotalReturnIndex")
_YIELD = r"(?i){}\.(Dividend|Income|Rental)Yield(\.Value)?"
_STEPS_A_YEAR = {"years": 1, "quarters": 4, "months": 12}
_TOP_ROWS = 20


def is_header(row: list[str]) -> bool:
    return {"trial", "timestep"} <= set(map(_squeezed, row)) and any(text.upper().startswith("ESG.") for text in row)


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_]", "", text).lower()


def read(source: Source, findings: Findings) -> ScenarioTable:
    foreign.check_keys(source, columns=SERIES, where=("economy",), units=("Timestep",))
    cells = _body(read_cells(source))
    header = list(cells.header or ())
    keys = [list(map(_squeezed, header)).index(key) for key in ("trial", "timestep")]
    places = _places(header, source)
    if unused := [text for index, text in enumerate(header) if text and index not in (*keys, *places.values())]:
        findings.warnings.append(f"{cells.place}: unused columns {foreign.listed(unused)}.")
    cells, frame = _whole_years(cells, keys, source, findings)
    order = path_order(frame)
    values = foreign.filled_numbers(cells, places.values(), np.array([name not in YIELDS for name in places]))
    columns = {name: values[:, index][order] for index, name in enumerate(places)}
    names = {name: header[index] for name, index in places.items()}
    if (cash := columns.pop("cash", None)) is not None:
        columns["deflator"], names["deflator"] = cash[:, :1] / cash, f"1 / {names['cash']}"
    return foreign.completed(columns, names, source, "Moody", findings)


def _body(cells: Cells) -> Cells:
    """The rows under the header. Names that were written without quotes, and split at their commas, are mended."""
    if cells.header is None:
        cells = cells.below(next(index for index, row in enumerate(cells.top(_TOP_ROWS)) if is_header(row)))
    header: list[str] = []
    for text in cells.header or ():
        if header and header[-1].count("(") > header[-1].count(")"):
            header[-1] += f"{cells.separator or ','} {text}"
        else:
            header.append(text)
    if (
        len(cells.columns) > len(header)
        and (long := replace(cells, columns=cells.columns[len(header) :]).filled()).any()
    ):
        raise InputError(f"{cells.place}, row {cells.rows[long.argmax()]}: it has more cells than the header.")
    if not len(cells.rows):
        raise InputError(f"{cells.place}: it has a header and no rows.")
    return replace(cells, header=header, columns=cells.columns[: len(header)])


def _places(header: list[str], source: Source) -> dict[str, int]:
    """The column of each quantity, under our name."""
    place = source.file.name
    if repeated := [text for text, count in pd.Series(header).value_counts().items() if text and count > 1]:
        raise InputError(f"{place}: it has two columns {foreign.listed(map(str, repeated))}.")
    if absent := [text for text in source.columns.values() if text not in header]:
        raise InputError(f"{place}: it has no column {foreign.listed(absent)}, which the case names.")
    within = {index: match for index, text in enumerate(header) if (match := _ECONOMY.fullmatch(text))}
    economy = foreign.chosen_economy(dict.fromkeys(match[1].upper() for match in within.values()), source)
    places = {}
    for index, name in ((index, match[2].lower()) for index, match in within.items() if match[1].upper() == economy):
        if bond := _BOND.fullmatch(name):
            places[f"{'real_' * (bond[1] == 'real')}zc_{float(bond[2].replace(',', '.')):g}"] = index
        elif name.endswith("cashtotalreturnindex"):
            places["cash"] = index
        elif name in ("deflator", "inflationrates.inflation.index"):
            places["deflator" if name == "deflator" else "inflation"] = index
    for name, income in zip(("equity", "property"), YIELDS, strict=True):
        if (chosen := source.columns.get(name) or _asset(name, header, economy, place)) is not None:
            places[name] = header.index(chosen)
            pattern = _YIELD.format(re.escape(chosen.rpartition(".")[0]))
            if found := [index for index, text in enumerate(header) if re.fullmatch(pattern, text)]:
                places[income] = found[0]
    places |= {name: header.index(text) for name, text in source.columns.items()}
    return {name: index for name, index in places.items() if name != "cash" or "deflator" not in places}


def _asset(name: str, header: list[str], economy: str, place: str) -> str | None:
    """Equity is E_EUR, or else the only E_ asset. Property is likewise P_."""
    prefix = f"{name[0].upper()}_"
    assets = {match[2].upper(): match[0] for text in header if (match := _ASSET.fullmatch(text))}
    found = [text for asset, text in assets.items() if asset.startswith(prefix)]
    if len(found) > 1 and prefix + economy not in assets:
        raise InputError(
            f"{place}: {foreign.listed(found)} could each be the {name}. "
            f'Choose with columns = {{ {name} = "..." }} in the case.'
        )
    return assets.get(prefix + economy, next(iter(found), None))


def _whole_years(cells: Cells, keys: list[int], source: Source, findings: Findings) -> tuple[Cells, pd.DataFrame]:
    unit = source.units.get("Timestep", "years")
    if unit not in _STEPS_A_YEAR:
        raise InputError(f"{cells.place}: Timestep is in {', '.join(_STEPS_A_YEAR)}, and not in {quoted(unit)}.")
    trials, steps = foreign.filled_numbers(cells, keys).T
    years = steps / _STEPS_A_YEAR[unit]
    if years.min() < 0 or years.max() > MAX_HORIZON:
        raise InputError(
            f"{cells.place}: Timestep runs from {years.min():g} to {years.max():g} years, and may run from 0 to "
            f'{MAX_HORIZON}. If it counts months, say units = {{ Timestep = "months" }} in the case.'
        )
    whole = np.abs(years - np.round(years)) < 1e-6
    if not whole.any():
        raise InputError(f"{cells.place}: no Timestep is a whole number of years.")
    if not whole.all():
        findings.warnings.append(f"{cells.place}: {(~whole).sum():,} rows fall between whole years, and are left out.")
        cells = cells.take(whole)
    frame = pd.DataFrame({"path": trials[whole], "year": np.round(years[whole])}, cells.rows).astype(np.int64)
    frame.attrs["place"] = cells.place
    return cells, frame


def write(paths: ScenarioTable | PathSource, file: Path) -> None:
    blocks = _rows(paths)
    first = next(blocks)
    foreign.write_text(file, [first.column_names], chain([first], blocks))


def _rows(paths: ScenarioTable | PathSource) -> Iterator[pa.Table]:
    for numbers, block in numbered_blocks(paths):
        years = np.arange(block.horizon() + 1)
        columns: dict[str, np.ndarray] = {
            "Trial": np.repeat(numbers, len(years)),
            "Timestep": np.tile(years, len(numbers)),
        }
        for name, values in columns_of(block).items():
            family, maturity = (name, "") if name in SERIES else name.rsplit("_", 1)
            if family in _NAMES:
                columns[_NAMES[family].format(economy=foreign.ECONOMY, maturity=maturity)] = values.ravel()
        yield pa.table(columns)
