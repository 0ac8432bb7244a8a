"""A table's place among its cells, and the rows around it that are not data."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from scenarios.case.source import Source
from scenarios.findings import InputError
from scenarios.inputs.cells import Cells
from scenarios.inputs.headers import Match, match_headers
from scenarios.inputs.numbers import matches
from scenarios.inputs.spec import Grid, TableSpec
from scenarios.inputs.text import quoted
from scenarios.inputs.units import find_unit

TITLE_ROWS = 50
"""The header is sought among this many rows, and notes among as many at the end."""
_NUMERIC = re.compile(r"[-+(]?[.,]?\d[\d.,/ eE%€)+-]*")


@dataclass
class Layout:
    body: Cells
    found: dict[str, list[Match]]
    titles: list[str] = field(default_factory=list)
    header_row: int | None = None
    grid: Grid | None = None
    labels: np.ndarray | None = None
    """For a grid made long: the header above each row's value."""
    filtered: set[int] = field(default_factory=set)
    """The columns that served to choose rows."""
    warnings: list[str] = field(default_factory=list)


def layout_under(cells: Cells, top: list[list[str]], index: int, spec: TableSpec, source: Source) -> Layout:
    """The table whose header is row `index` of `top`, the first rows of the cells."""
    if cells.header is not None:
        return Layout(cells, match_headers(spec, cells.header, source.columns))
    header, last = top[index], index
    if index + 1 < len(top) and _is_row_of_units(top[index + 1]):
        last += 1
        units = [text.strip("()[]-–") for text in top[last]]
        header = [f"{name} ({unit})" if unit else name for name, unit in zip(header, units, strict=True)]
    body = replace(cells.take(slice(last + 1, None)), header=header)
    titles = [" ".join(filter(None, row)) for row in top[:index]]
    layout = Layout(body, match_headers(spec, header, source.columns), titles, int(cells.rows[index]))
    for number, row in zip(cells.rows, top[:index], strict=False):
        if sum(bool(_NUMERIC.fullmatch(text)) for text in row) >= max(2, len(layout.found)):
            layout.warnings.append(f"{cells.place}, row {number}: these figures are above the header, and not read.")
    _drop_notes(layout)
    if cells.widths is not None:
        _check_widths(layout, int(cells.widths[index]))
    return layout


def _is_row_of_units(row: list[str]) -> bool:
    texts = [text for text in row if text.strip("-–")]
    known = [text for text in texts if find_unit(text.strip("()[]"))]
    bracketed = [text for text in texts if text[0] + text[-1] in ("()", "[]") and not _NUMERIC.fullmatch(text)]
    # A lone M is as likely a man as months.
    telling = bracketed or any(len(text) > 1 or not text.isalpha() for text in known)
    return bool(telling or not texts) and {*known, *bracketed} == set(texts)


def _drop_notes(layout: Layout) -> None:
    """Leave out comment rows, and the sentences under the table."""
    body, few = layout.body, max(1, len(layout.found) // 2)
    if (comments := matches(body.columns[0], r"^(?:#+ |```)")).any():
        body = body.take(~comments | (body.filled() > few))
    end = len(body.rows)
    while end > max(1, len(body.rows) - TITLE_ROWS):
        texts = [text for text in body.row(end - 1) if text]
        is_sentence = re.search(r"[^\W\d]{2}.*[ :]", texts[0][:200]) and not any(map(_NUMERIC.fullmatch, texts))
        if not is_sentence or len(texts) > few:
            break
        end -= 1
        layout.warnings.append(f"{body.place}, row {body.rows[end]}: {quoted(texts[0])} is taken as a note.")
    layout.body = body.take(slice(end)) if end < len(body.rows) else body


def _check_widths(layout: Layout, width: int) -> None:
    """A row with more or fewer cells than its header may have its values under the wrong names."""
    body, widths = layout.body, layout.body.widths
    assert widths is not None

    def first_of(rows: np.ndarray) -> str:
        first = rows.argmax()
        return f"{body.place}, row {body.rows[first]}: it has {widths[first]} cells, and the header {width}."

    advice = " Decimal commas need semicolons between cells, or quotes." * (body.separator == ",")
    if len(body.columns) > width and (spilling := replace(body, columns=body.columns[width:]).filled() > 0).any():
        raise InputError(first_of(spilling) + advice)
    if advice and (long := widths > width).any() and not long.all():
        layout.warnings.append(first_of(long) + advice)
    last_used = max((match.index for rivals in layout.found.values() for match in rivals), default=0)
    if (short := (widths <= last_used) & (widths > 2)).any():
        layout.warnings.append(f"{first_of(short)} The last ones are taken as blank.")
