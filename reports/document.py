"""What a report says, apart from how it is rendered. All strings are plain text."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import pandas as pd

from reports.formats import fitting_format, is_missing, show_roughly, with_interval

if TYPE_CHECKING:
    from reports.charts.base import Chart

Tone: TypeAlias = Literal["plain", "good", "warning", "bad"]


class Column(NamedTuple):
    label: str
    format: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    frame: pd.DataFrame
    columns: Mapping[str, str | Sequence[str]] | None = None
    """Those to show, in order: each one's label, or its label and format. By default all, labelled by name."""
    _: KW_ONLY
    caption: str = ""
    row_formats: Sequence[str] | None = None
    """For rows in different units: a format per row, for the columns that have none."""
    row_styles: Sequence[str] | None = None
    """Per row: "", "total", "muted" or "bad"."""
    wide: bool = True
    page_rows: int = 60
    """Rows past this number are in the workbook alone."""

    def headings(self) -> dict[str, Column]:
        columns = self.columns if self.columns is not None else {name: label_of(name) for name in self.frame}
        return {name: Column(spec) if isinstance(spec, str) else Column(*spec) for name, spec in columns.items()}

    def cells(self, rows: int) -> list[list[tuple[Any, str]]]:
        """The value and format of each cell in the first `rows` rows."""
        columns = []
        for name, column in self.headings().items():
            values = self.frame[name].head(rows).tolist()
            if column.format or self.row_formats is None:
                formats = [column.format or fitting_format(values)] * len(values)
            else:
                formats = [own or fitting_format([value]) for own, value in zip(self.row_formats, values, strict=False)]
            columns.append(list(zip(values, formats, strict=True)))
        return [list(row) for row in zip(*columns, strict=True)]


def facts(title: str, pairs: Mapping[str, Any], *, wide: bool = False, caption: str = "") -> Table:
    """A table of labels and values, with no heading row. A value may be `(number, format)`."""
    values = [value if isinstance(value, tuple) else (value, "") for value in pairs.values()]
    frame = pd.DataFrame({"label": list(pairs), "value": pd.Series([value for value, _ in values], dtype=object)})
    formats = [specification for _, specification in values]
    return Table(title, frame, {"label": "", "value": ""}, row_formats=formats, wide=wide, caption=caption)


def label_of(name: str) -> str:
    words = str(name).replace("_", " ")
    return words[:1].upper() + words[1:]


@dataclass(frozen=True)
class Headline:
    label: str
    value: float | str | None
    format: str = ""
    _: KW_ONLY
    half_width: float | None = None
    """Of the 95% interval."""
    note: str = ""
    tone: Tone = "plain"

    @property
    def text(self) -> str:
        return with_interval(self.value, self.half_width, self.format)[0]

    @property
    def interval(self) -> str:
        """What follows the figure: its interval and its unit."""
        return with_interval(self.value, self.half_width, self.format)[1]


class Remark(NamedTuple):
    """One of a run's findings."""

    message: str
    level: str = "caution"
    code: str = "other"
    amount: float | None = None

    @property
    def stake(self) -> str:
        return "" if is_missing(self.amount) else f"Amount at stake: {show_roughly(self.amount or 0.0)}."


@dataclass(frozen=True)
class Note:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True, eq=False)
class Fold:
    """Small charts that the reader unfolds. They are many, so the page gives their data as one sheet of its own."""

    title: str
    text: str
    charts: Sequence["Chart"]
    unfolded: bool = False


Block: TypeAlias = "str | Note | Table | Chart | Fold | None"
"""A string is a paragraph. None is skipped, so that a block can be conditional."""


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, eq=False)
class Document:
    title: str
    subtitle: str = ""
    _: KW_ONLY
    headlines: Sequence[Headline] = ()
    sections: Sequence[Section | None] = ()
    sheets: Sequence[Table] = ()
    """Tables for the workbook alone."""
    warnings: Sequence[str] = ()
    """Cautions of the page's own."""
    findings: Sequence[Remark] = ()
    stand_ins: Sequence[str] = ()

    def remarks(self) -> list[Remark]:
        """The findings and the warnings, each message once, cautions first."""
        said = {remark.message for remark in self.findings}
        remarks = [*self.findings, *(Remark(text) for text in dict.fromkeys(self.warnings) if text not in said)]
        return sorted(remarks, key=lambda remark: remark.level != "caution")

    def filled_sections(self) -> list[Section]:
        sections = [
            Section(section.title, [block for block in section.blocks if block])
            for section in filter(None, self.sections)
        ]
        return [section for section in sections if section.blocks]
