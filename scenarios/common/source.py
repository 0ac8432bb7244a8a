"""A case's reference to a table: a file name, or `{ file = ..., ... }` to say more."""

import datetime
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field, field_validator, model_validator

from scenarios.common.section import Section, resolve_path


class Pin(Section):
    """What a file said of itself when its reading was pinned. A later file that says otherwise is refused."""

    headers: tuple[str, ...] = ()
    """The headers that the file had."""
    units: dict[str, str] = Field(default_factory=dict)
    """By column, the unit that the file stated."""


class Reading(Section):
    """How a table is to be read."""

    sheet: str | None = None
    """The sheet of a workbook. It is not needed if only one sheet fits."""
    date: datetime.date | None = None
    """The day on which the figures were observed. Quotes of another day than the valuation's are reported as
    stand-ins."""
    origin: str | None = None
    """Where the figures come from, for the report."""
    columns: dict[str, str] = Field(default_factory=dict)
    """By column, the file's own header for it, or its place, as in `"#1"`. An empty text leaves the column out."""
    units: dict[str, str] = Field(default_factory=dict)
    """By column, the unit of its bare numbers, such as `%`, `bp`, `kEUR` or `months`."""
    defaults: dict[str, str] = Field(default_factory=dict)
    """The value of a column that the file lacks."""
    replace: dict[str, str] = Field(default_factory=dict)
    """The value of a column on every row, whatever the file says."""
    where: dict[str, str] = Field(default_factory=dict)
    """Only the rows with this text in this column are read."""
    holds: str | None = None
    """The column that a grid's cells stand for."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, which is otherwise detected."""
    separator: Literal[",", ";", "\t", "|", " "] | None = None
    """The separator of a text file's fields, which is otherwise detected."""
    encoding: str | None = None
    """The encoding of a text file, which is otherwise detected."""
    date_order: Literal["day-first", "month-first"] | None = None
    """Whether dates are written with the day or the month first."""
    date_origin: Literal["excel", "excel-1904", "sas"] | None = None
    """The program from whose day zero the dates count, when they are written as numbers."""
    labels: dict[str, dict[str, str]] = Field(default_factory=dict)
    """By column, what the file's own labels stand for."""
    ignore: tuple[str, ...] = ()
    """The headers and sheets that are left unread on purpose."""
    hidden_rows: Literal["read", "skip"] | None = None
    """Whether a sheet's hidden rows are read or skipped."""
    pinned: Pin | None = None
    """What the file said of itself when its reading was pinned. A later file that differs is refused."""

    @field_validator("columns", "defaults", "replace", "where", mode="before")
    @classmethod
    def _as_cells(cls, value: Any) -> Any:
        """A number or a date stands for the text that a cell would hold."""
        return {key: str(item) for key, item in value.items()} if isinstance(value, dict) else value

    @field_validator("sheet", mode="before")
    @classmethod
    def _sheet_name(cls, value: Any) -> Any:
        return str(value) if type(value) is int else value

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        try:
            "a".encode(value or "utf-8")
        except LookupError:
            raise ValueError("this is not a known encoding, as cp1252, cp850 and mac-roman are") from None
        return value


class Source(Reading):
    file: Path
    """The file, relative to the case file that names it."""
    plus: tuple[Reading, ...] = Field((), max_length=50)
    """For equity, property and inventories: other sheets of the workbook, whose lines are added."""

    @model_validator(mode="before")
    @classmethod
    def _from_file_name(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value

    @field_validator("file", mode="before")
    @classmethod
    def _resolved(cls, value: Any) -> Any:
        return resolve_path(value) if isinstance(value, str | Path) else value

    @field_validator("plus", mode="before")
    @classmethod
    def _from_sheet_names(cls, value: Any) -> Any:
        is_list = isinstance(value, list | tuple)
        return [{"sheet": item} if isinstance(item, str) else item for item in value] if is_list else value

    def parts(self) -> list["Source"]:
        """This table, then those of `plus`, each as a source of its own."""
        more = [Source(file=self.file, **part.model_dump(exclude_unset=True)) for part in self.plus]
        return [self.model_copy(update={"plus": ()}), *more]


def listed(sources: Source | tuple[Source, ...] | None) -> tuple[Source, ...]:
    """The tables of a key that takes one or several, with the sheets that `plus` adds to each."""
    given = (sources,) if isinstance(sources, Source) else sources or ()
    return tuple(part for source in given for part in source.parts())


def sources_in(keys: Any, key: str = "") -> Iterator[tuple[str, Source]]:
    """Every table that a case names, with its dotted key."""
    if isinstance(keys, Source):
        yield key, keys
    elif isinstance(keys, tuple):
        for place, item in enumerate(keys, 1):
            yield from sources_in(item, f"{key}[{place}]")
    elif isinstance(keys, BaseModel):
        for name, value in keys:
            yield from sources_in(value, f"{key}.{name}" if key else name)
