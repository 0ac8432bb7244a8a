"""Where the table lies among its cells: under titles, above notes, or spread as a grid."""

import difflib
import re
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.case.source import Source
from scenarios.findings import InputError
from scenarios.inputs.cells import Cells
from scenarios.inputs.headers import Match, all_columns, lacking, match_header, match_headers, name_key, unit_within
from scenarios.inputs.numbers import Notation, as_text, matches, parse_numbers
from scenarios.inputs.spec import Grid, TableSpec
from scenarios.inputs.text import quoted
from scenarios.inputs.units import MEASURES, find_unit, plain
from scenarios.inputs.vocabulary import usual_names

_TITLE_ROWS = 50
_NUMERIC = re.compile(r"[-+(]?[\d.,/ ]*\d[\d.,/ eE%€)+-]*")
_AT_THE_MONEY = r"(?i)^ATMF? ?([-+].*)?$"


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


def holds_table(cells: Cells, spec: TableSpec, source: Source) -> bool:
    try:
        find_layout(cells, spec, source)
    except InputError:
        return False
    return True


def find_layout(cells: Cells, spec: TableSpec, source: Source) -> Layout:
    """Take as the header the first row that names all that is needed."""
    if cells.header is None and not len(cells.rows):
        raise InputError(f"{cells.place}: it is empty.")
    top = cells.top(_TITLE_ROWS) if cells.header is None else [list(cells.header)]
    filled = [sum(map(bool, row)) for row in top]
    usual_width = sorted(filled)[len(filled) // 2]
    best: tuple[int, list[str], set[str]] = (0, top[filled.index(max(filled))], set())
    for index, row in enumerate(top):
        found = match_headers(spec, row, source.columns)
        present = {*found, *source.defaults, *source.replace}
        narrow = filled[index] < usual_width - 1 and filled[index] <= usual_width / 2 and index + 1 < len(top)
        complete = not lacking(spec, present) and bool(found or spec.others) and not (narrow and len(found) < 2)
        grid = None if complete else _as_grid(spec, source, row, found)
        if complete or grid:
            layout = _under(cells, index, top, spec, source)
            return _made_long(layout, spec, *grid) if grid else layout
        if len(found) > best[0]:
            best = (len(found), row, present)
    raise InputError(
        *_missing_columns(cells.place, spec, source, best[1], best[2] | {*source.defaults, *source.replace})
    )


def _under(cells: Cells, index: int, top: list[list[str]], spec: TableSpec, source: Source) -> Layout:
    if cells.header is not None:
        return Layout(cells, match_headers(spec, cells.header, source.columns))
    header, body = top[index], cells.below(index)
    following = top[index + 1] if index + 1 < len(top) else []
    units = [text.strip("()[]") for text in following]
    if any(len(text) > 1 or text in ("%", "€") for text in units) and all(find_unit(text) for text in units if text):
        header = [f"{name} ({unit})" if unit else name for name, unit in zip(header, units, strict=True)]
        body = replace(cells.below(index + 1), header=header)
    titles = [" ".join(filter(None, row)) for row in top[:index]]
    layout = Layout(body, match_headers(spec, header, source.columns), titles, int(cells.rows[index]))
    for number, row in zip(cells.rows, top[:index], strict=False):
        if sum(bool(_NUMERIC.fullmatch(text)) for text in row) >= max(2, len(layout.found)):
            layout.warnings.append(f"{cells.place}, row {number}: these figures are above the header, and not read.")
    _drop_notes(layout)
    if cells.widths is not None:
        _check_widths(layout, int(cells.widths[index]))
    return layout


def _drop_notes(layout: Layout) -> None:
    """Leave out comment rows, and the sentences under the table."""
    body = layout.body
    notes = matches(body.columns[0], r"^#+ ")
    if not notes.all() and notes.any():
        body = body.take(~notes)
    end = len(body.rows)
    while end > max(1, len(body.rows) - _TITLE_ROWS):
        texts = [text for text in body.row(end - 1) if text]
        sentence = re.search(r"[^\W\d]{2}.*[ :]", texts[0]) and not any(map(_NUMERIC.fullmatch, texts))
        if not sentence or len(texts) > max(1, len(layout.found) // 2):
            break
        end -= 1
        layout.warnings.append(f"{body.place}, row {body.rows[end]}: {quoted(texts[0])} is taken as a note.")
    layout.body = body.take(slice(end)) if end < len(body.rows) else body


def _check_widths(layout: Layout, width: int) -> None:
    """A row with more or fewer cells than its header may have its values under the wrong names."""
    body = layout.body
    assert body.widths is not None
    if len(body.columns) > width and (long := replace(body, columns=body.columns[width:]).filled() > 0).any():
        first = long.argmax()
        advice = " Decimal commas need semicolons between cells, or quotes." if body.separator == "," else ""
        raise InputError(
            f"{body.place}, row {body.rows[first]}: it has {body.widths[first]} cells, and the header {width}.{advice}"
        )
    last_used = max((match.index for rivals in layout.found.values() for match in rivals), default=0)
    if (short := (body.widths <= last_used) & (body.widths > 2)).any():
        first = short.argmax()
        layout.warnings.append(
            f"{body.place}, row {body.rows[first]}: it has {body.widths[first]} cells, and the header {width}. "
            "The last ones are taken as blank."
        )


def _labels(texts: list[str]) -> pa.Array:
    labels = pa.array([text or None for text in texts], pa.string())
    return pc.replace_substring_regex(pc.replace_substring_regex(labels, r"(?i)^ATMF?$", "0"), _AT_THE_MONEY, r"\1")


def _as_grid(
    spec: TableSpec, source: Source, row: list[str], found: dict[str, list[Match]]
) -> tuple[Grid, int, list[int]] | None:
    """If this row heads a grid: which grid, the column of its side labels, and the columns of its values."""
    for grid in spec.grids:
        if grid.across in found and grid.down in found:
            continue
        across = spec.column(grid.across)
        values = parse_numbers(_labels(row), Notation(separator=","), across.kind).values
        columns = [int(index) for index in np.flatnonzero(~np.isnan(values))]
        if len(columns) < 2 or columns[0] == 0:
            continue
        side = found[grid.down][0].index if grid.down in found else columns[0] - 1
        corner = match_header(spec, side, re.split(r"[\\/|]", row[side])[0].strip(), source.columns)
        if corner and corner.column is across:
            grid = Grid(grid.across, grid.down, grid.value)
        grid = replace(grid, value=source.holds or grid.value)
        if not lacking(spec, {*found, *source.defaults, *source.replace, grid.down, grid.across, grid.value}):
            return grid, side, columns
    return None


def _made_long(layout: Layout, spec: TableSpec, grid: Grid, side: int, columns: list[int]) -> Layout:
    """One row for each filled cell of the grid."""
    body = layout.body
    header = list(body.header or ())
    height = len(body.rows)
    down, across = np.repeat(np.arange(height), len(columns)), np.tile(np.arange(len(columns)), height)
    values = pa.concat_arrays([as_text(body.columns[index]) for index in columns]).take(across * height + down)
    labels = [header[index] for index in columns]
    emptied = pa.nulls(len(down), pa.string())
    kept = [emptied if index in columns else column.take(down) for index, column in enumerate(body.columns)]
    names = ["" if index in columns else name for index, name in enumerate(header)]
    long = replace(
        body,
        rows=body.rows[down],
        columns=[*kept, _labels(labels).take(across), values],
        header=[*names, grid.across, grid.value],
        widths=None,
        percent_rows=body.percent_rows and (lambda _: body.percent_rows(columns[0])),  # type: ignore[misc]
    )
    filled = pc.is_valid(values).to_numpy(zero_copy_only=False) & ~matches(values, r"^[-–—]$")
    unit = unit_within(header[side]) or unit_within(" ".join(layout.titles))
    value = spec.column(grid.value)
    found = {name: rivals for name, rivals in layout.found.items() if rivals[0].index != side}
    side_unit = next((rivals[0].unit for rivals in layout.found.values() if rivals[0].index == side), None)
    found[grid.down] = [Match(spec.column(grid.down), side, header[side] or grid.down, side_unit)]
    found[grid.across] = [Match(spec.column(grid.across), len(header), grid.across)]
    fitting = unit if unit and unit.measures in MEASURES[value.kind] else None
    found[grid.value] = [Match(value, len(header) + 1, grid.value, fitting)]
    titles = [*layout.titles, header[side]]
    return replace(
        layout, body=long.take(filled), found=found, titles=titles, grid=grid, labels=np.array(labels)[across][filled]
    )


def _missing_columns(place: str, spec: TableSpec, source: Source, header: list[str], present: set[str]) -> list[str]:
    named = [text for text in header if text]
    shown = ", ".join(quoted(text, 30) for text in named[:15]) + (", …" if len(named) > 15 else "")
    problems = []
    for need in lacking(spec, present):
        name = need[0]
        if name in source.columns:
            problems.append(
                f"{place}: it has no column {quoted(source.columns[name])}, which the case gives for {name}."
            )
            continue
        also = ", ".join([*need[1:], *usual_names(name)[:1]])
        free = {name_key(text): text for text in named if not match_header(spec, 0, text, source.columns)}
        close = difflib.get_close_matches(name_key(name), free, 1, 0.7)
        example = quoted(free[close[0]]) if close else '"its header"'
        problems.append(
            f"{place}: the column {name}{f' (or {also})' if also else ''} is missing. "
            f"If it has another name, give this file columns = {{ {name} = {example} }} in the case."
        )
    return [*problems, f"{place}: the {spec.name} were sought under the headers {shown}."]


def check_source_keys(place: str, spec: TableSpec, source: Source) -> None:
    """The case must speak of columns that this table can have."""
    known = [column.name for column in all_columns(spec)]
    said = {
        "columns": list(source.columns),
        "defaults": list(source.defaults),
        "replace": list(source.replace),
        "holds": [source.holds],
    }
    if not (spec.others or spec.numbered):
        said["units"] = list(source.units)
    problems = [
        f"{place}: {key} in the case names {quoted(name)}, and the {spec.name} can have {', '.join(known)}."
        for key, names in said.items()
        for name in names
        if name is not None and name not in known
    ]
    if problems:
        raise InputError(*problems)


def filter_rows(layout: Layout, source: Source) -> None:
    """Keep the rows that the case's `where` asks for."""
    for name, wanted in source.where.items():
        body = layout.body
        indices = [index for index, text in enumerate(body.header or ()) if name_key(text) == name_key(name)]
        indices = indices or [match.index for match in layout.found.get(name, [])]
        if len(indices) != 1:
            raise InputError(f"{body.place}: where in the case needs one column {quoted(name)}, not {len(indices)}.")
        texts = pc.dictionary_encode(as_text(body.columns[indices[0]]).fill_null(""))
        seen = texts.dictionary.to_pylist()
        kept = np.array([plain(text) == plain(wanted) for text in seen], bool)
        numbers = parse_numbers(_labels([wanted, *seen]), Notation(separator=",")).values
        kept = (kept | (numbers[1:] == numbers[0]))[texts.indices.to_numpy()]
        if not kept.any():
            shown = ", ".join(quoted(text, 30) for text in seen[:10])
            raise InputError(
                f"{body.place}: no row has {quoted(wanted)} in column {quoted(name)}, which holds {shown}."
            )
        layout.body = body.take(kept)
        layout.labels = None if layout.labels is None else layout.labels[kept]
        layout.filtered.add(indices[0])
