"""What the importers share: finding another tool's files, and gathering the case with what it leaves out."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from esg.findings import Finding
from scenarios.common.findings import Findings, InputError
from scenarios.common.source import Source
from scenarios.inputs import Column, Kind, TableSpec, first_rows, locate, read_table
from scenarios.inputs.headers import name_key
from scenarios.inputs.text import quoted

MOST_FILES = 20_000
_MOST_NAMED = 12
_CORRIDOR = {
    "alpha": "alpha",
    "beta": "beta",
    "gamma": "gamma",
    "delta": "delta",
    "RCmin": "minimum",
    "RCmax": "maximum",
}


def amount(name: str, **options: Any) -> Column:
    return Column(name, Kind.AMOUNT, low=0, **options)


def rate(name: str, high: float = 1.0, **options: Any) -> Column:
    return Column(name, Kind.RATE, low=-high, high=high, **options)


def years(name: str, **options: Any) -> Column:
    return Column(name, Kind.NUMBER, low=0, high=1000, **options)


@dataclass
class ForeignBook:
    folder: Path
    paths: list[Path]
    findings: Findings = field(default_factory=Findings)
    assets: dict[str, Any] = field(default_factory=dict)
    liabilities: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    opened: set[Path] = field(default_factory=set)

    @classmethod
    def open(cls, folder: Path) -> "ForeignBook":
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such folder.")
        paths, seen = [], 0
        for parent, folders, names in os.walk(folder):
            folders[:] = [name for name in folders if not name.startswith(".")]
            paths += [Path(parent, name) for name in names if name.lower().endswith(".csv") and name[0] != "."]
            if (seen := seen + len(names) + 1) > MOST_FILES:
                raise InputError(f"{folder}: it holds over {MOST_FILES:,} files. Give the book's own folder.")
        # Both tools keep portfolios to reinvest in under the very names of those held.
        held = [path for path in paths if not re.search("(?i)cibles|reference", str(path.parent.relative_to(folder)))]
        return cls(folder, sorted(held))

    def find(self, name: str) -> Path | None:
        """The one file of that name, wherever it lies."""
        found = [path for path in self.paths if name_key(path.stem) == name_key(name)]
        if len(found) > 1:
            places = " and ".join(str(path.relative_to(self.folder)) for path in found[:3])
            raise InputError(f"{self.folder}: it holds {places}. Give the folder of one book.")
        return found[0] if found else None

    def with_column(self, column: str) -> Iterator[Path]:
        """The files that have this header, for those whose names are free."""
        for path in self.paths:
            try:
                rows = first_rows(Source(file=path), 5)
            except InputError:
                continue  # it is named among the files not read
            if any(name_key(text) == name_key(column) for row in rows for text in row):
                yield path

    def read(self, path: Path, *columns: Column, needless: tuple[str, ...] = (), empty: bool = False) -> pd.DataFrame:
        """The table. Its other columns are listed as left out, but for the `needless`, which hold nothing to value."""
        self.opened.add(path)
        own = Findings()
        frame = read_table(Source(file=path), TableSpec("rows", columns, empty=empty), own)
        self.findings.warnings += [
            line for line in own.warnings if not Finding.of(line).code.startswith("unused_column")
        ]
        if unused := [name for name in frame.attrs["unused"] if name not in needless]:
            self.left_out.append(f"{path.name}: the column{'s' * (len(unused) > 1)} {', '.join(unused)}.")
        return frame

    def total(self, name: str, column: str, needless: tuple[str, ...] = ()) -> float:
        """The sum of a column, or zero if there is no such file."""
        path = self.find(name)
        if path is None:
            self.assumed.append(f"There is no {name}.csv, so its amount is zero.")
            return 0.0
        return float(self.read(path, Column(column, Kind.AMOUNT), needless=needless, empty=True)[column].sum())

    def add_table(self, section: dict[str, Any], key: str, columns: Mapping[str, Any] | pd.DataFrame) -> None:
        self.tables[f"{key}.csv"] = pd.DataFrame(columns)
        section[key] = f"{key}.csv"

    def add_ppe(self, path: Path | None, column: str) -> None:
        """Both tools list the newest vintage first."""
        if path is None:
            self.assumed.append("There is no file of PPE, so the PPE is zero.")
            return
        frame = self.read(path, amount(column))
        if len(frame) > 8:
            raise InputError(f"{locate(frame)}: it has {len(frame)} vintages, and the law allows eight.")
        self.liabilities["ppe"] = [0.0] * (8 - len(frame)) + frame[column].tolist()[::-1]

    def add_corridor(self, path: Path | None) -> None:
        if path is not None:
            frame = self.read(path, *map(rate, _CORRIDOR))
            self.liabilities["dynamic_lapses"] = {key: float(frame[name].iloc[0]) for name, key in _CORRIDOR.items()}

    def unread_files(self) -> list[str]:
        names = [path.name for path in self.paths if path not in self.opened]
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        return [f"Files not read: {', '.join(map(quoted, names[:_MOST_NAMED]))}{more}."] if names else []


def bond_labels(book: ForeignBook, bonds: pd.DataFrame) -> dict[str, pd.Series]:
    """The rating and the sector, which both tools write alike."""
    book.assumed.append("Bond ratings are credit quality steps: 0 is AAA, 1 is AA, and above 6 is unrated.")
    ratings = dict(enumerate(("AAA", "AA", "A", "BBB", "BB", "B", "CCC")))
    return {"rating": bonds["rating"].map(ratings).fillna("NR"), "sector": bonds["type"]}


BOND_LABELS = (
    Column("rating", Kind.INTEGER, low=0, high=30),
    Column("type", Kind.TEXT, choices={"government": ("souv",), "corporate": ("corp",)}),
)
