"""Mortality tables: the French ones by name, and the user's as lx, qx or XTbML."""

import functools
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import numpy as np

from liabilities import TF00_02, TH00_02, MortalityTable
from scenarios.book.columns import optional
from scenarios.book.generation_tables import GENERATION_TABLES, generation_survivors
from scenarios.case.book import MORTALITY_TABLES
from scenarios.case.source import Source
from scenarios.findings import Findings, InputError, blaming
from scenarios.inputs import Column, Grid, Kind, TableSpec, read_table
from scenarios.inputs.kept import from_kept_bytes
from scenarios.inputs.text import decode_text

if TYPE_CHECKING:
    import pandas as pd

MORTALITY = TableSpec(
    "mortality",
    (
        optional("generation", Kind.INTEGER, low=1800, high=2200),
        Column("age", Kind.INTEGER, low=0, high=150),
        optional("lx", Kind.NUMBER, low=0, high=1e12),
        optional("qx", Kind.RATE, low=0, high=1),
    ),
    unique=("generation", "age"),
    one_of=(("lx", "qx"),),
    grids=(Grid(down="age", across="generation", value="lx"),),
)

_LARGEST_XTBML = 20_000_000
_OLDEST_AGE = 150
_GENERATIONS = (1800, 2200)


@from_kept_bytes
def load_mortality(source: str | Source, findings: Findings) -> MortalityTable:
    """One of TH00-02, TF00-02, TGH05 and TGF05, or a file."""
    if isinstance(source, str):
        return _named(source)
    name = source.file.name
    with blaming(name):
        if source.file.suffix.lower() not in (".xml", ".xtbml"):
            return _table(name, read_table(source, MORTALITY, findings))
        try:
            if source.file.stat().st_size > _LARGEST_XTBML:
                raise ValueError(f"an XTbML file may hold {_LARGEST_XTBML // 10**6} MB at most.")
            text = decode_text(source.file.read_bytes(), name)
        except OSError as error:
            raise InputError(f"{source.file}: {error.strerror}.") from error
        frame = _read_xtbml(text, name, findings)
        findings.understood.append(
            f"{name}: XTbML, {frame.columns[-1]} from age {frame.age.min()} to {frame.age.max()}."
        )
        return _table(name, frame)


@functools.cache
def _named(name: str) -> MortalityTable:
    if name not in MORTALITY_TABLES:
        raise ValueError(f"{name!r} is not one of {', '.join(MORTALITY_TABLES)}.")
    if name not in GENERATION_TABLES:
        return TH00_02 if name == TH00_02.name else TF00_02
    return _table(name, generation_survivors(name))


def _read_xtbml(text: str, name: str, findings: Findings) -> "pd.DataFrame":
    """The last table's cells. In a table of two axes, the outer one is the age."""
    import pandas as pd

    try:
        tables = ElementTree.fromstring(text.lstrip()).findall("{*}Table")
        cells = [
            (
                int(axis.get("t") or cell.attrib["t"]),
                int(cell.attrib["t"]) if axis.get("t") else np.nan,
                float(cell.text),
            )
            for axis in tables[-1].iterfind("{*}Values/{*}Axis")
            for cell in axis.iterfind(".//{*}Y")
            if cell.text and cell.text.strip()
        ]
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ValueError(f"this is not a complete XTbML table ({error}).") from error
    frame = pd.DataFrame(cells, columns=["age", "generation", "value"])
    if not (len(frame) and frame.age.between(0, _OLDEST_AGE).all() and frame.value.between(0, 1e12).all()):
        raise ValueError(f"it must hold ages between 0 and {_OLDEST_AGE}, with values that are numbers from 0 up.")
    if len(tables) > 1:
        findings.warnings.append(f"{name} holds {len(tables)} tables. The last, usually the ultimate one, is used.")
    # Survivors may be scaled to 1, so they are told from rates by never rising with age.
    steps = frame.groupby("generation", dropna=False).value.diff()
    are_survivors = frame.value.max() > 1 or (steps.max() <= 0 and steps.min() < 0)
    if frame.generation.notna().any():
        # The Society of Actuaries labels the axes of TGH05 and TGF05 wrongly, so survivors are taken on trust.
        axes = " ".join(axis.text or "" for axis in tables[-1].iterfind(".//{*}AxisName")).lower()
        by_birth = are_survivors or any(word in axes for word in ("generation", "birth", "cohort"))
        if not (by_birth and frame.generation.between(*_GENERATIONS).all()):
            raise ValueError("the table's second axis is not the year of birth: give one by age, or by generation.")
    return frame.rename(columns={"value": "lx" if are_survivors else "qx"})


def _table(name: str, frame: "pd.DataFrame") -> MortalityTable:
    """From rows of age, lx or qx, and perhaps generation."""
    column = "lx" if "lx" in frame and frame.lx.notna().any() else "qx"
    if column not in frame or (frame := frame[frame[column].notna()]).empty:
        raise ValueError("the table holds no value.")
    by_generation = "generation" in frame and frame.generation.notna().any()
    if by_generation and frame.generation.isna().any():
        raise ValueError("some rows have a generation, and others none.")
    generations = frame.generation.to_numpy(int) if by_generation else np.zeros(len(frame), int)
    ages, first = frame.age.to_numpy(int), generations.min()
    values = np.full((generations.max() - first + 1, ages.max() + 2), np.nan)
    values[generations - first, ages] = frame[column]
    for offset, row in enumerate(values):
        given = np.flatnonzero(~np.isnan(row) & ((row > 0) | (column == "qx")))
        place = f"generation {first + offset}" if by_generation else "the table"
        if not len(given):
            raise ValueError(f"{place} has no value.")
        if len(gaps := np.setdiff1d(np.arange(given[0], given[-1]), given)):
            raise ValueError(f"{place} has no value at age {gaps[0]}.")
        row[given[-1] + 1 :] = 0.0 if column == "lx" else 1.0
        if column == "lx":
            if len(rises := np.flatnonzero(np.diff(row[given]) > 0)):
                raise ValueError(f"{place} has more survivors at age {given[rises[0] + 1]} than a year before.")
            row[given[0] : -1] = MortalityTable.from_survivors(name, row[given[0] :]).rates[0]
        row[: given[0]] = row[given[0]]
    return MortalityTable(name, values[:, :-1], int(first), youngest_age=int(ages.min()))
