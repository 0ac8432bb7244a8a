"""Finding a table in a file: its header, then the rows that the case asks for."""

import difflib
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.case.source import Source
from scenarios.findings import InputError
from scenarios.inputs.cells import Cells
from scenarios.inputs.files import read_cells
from scenarios.inputs.grids import grid_header, made_long
from scenarios.inputs.headers import all_columns, lacking, match_header, match_headers, name_key
from scenarios.inputs.layout import TITLE_ROWS, Layout, layout_under
from scenarios.inputs.numbers import Notation, as_text, parse_numbers
from scenarios.inputs.spec import Kind, TableSpec
from scenarios.inputs.text import quoted
from scenarios.inputs.units import plain
from scenarios.inputs.values import without_atm
from scenarios.inputs.vocabulary import usual_names


def find_table(source: Source, spec: TableSpec) -> Layout:
    def holds_table(cells: Cells) -> bool:
        try:
            _find_layout(cells, spec, source)
        except InputError:
            return False
        return True

    _check_source_keys(spec, source)
    layout = _find_layout(read_cells(source, holds_table), spec, source)
    for name, wanted in source.where.items():
        _keep_rows(layout, name, wanted)
    return layout


def _find_layout(cells: Cells, spec: TableSpec, source: Source) -> Layout:
    """Take as the header the first row that names all that is needed."""
    if cells.header is None and not len(cells.rows):
        raise InputError(f"{cells.place}: it is empty.")
    top = cells.top(TITLE_ROWS) if cells.header is None else [list(cells.header)]
    given, filled = {*source.defaults, *source.replace}, [sum(map(bool, row)) for row in top]
    usual_width = sorted(filled)[len(filled) // 2]
    best, best_names = filled.index(max(filled)), set[str]()
    for index, row in enumerate(top):
        is_title = filled[index] < usual_width - 1 and filled[index] <= usual_width / 2 and index + 1 < len(top)
        if index == 0 and not is_title and _has_unnamed_dates(spec, source, row):
            row[0] = spec.columns[0].name
            cells = cells if cells.header is None else replace(cells, header=row)
        found = match_headers(spec, row, source.columns)
        if index and found and not all(row) and filled[index - 1] > 1 and lacking(spec, {*found, *given}):
            # In a header of two rows, the names that need only one are in the upper.
            both = [text or above for text, above in zip(row, top[index - 1], strict=True)]
            if not lacking(spec, {*match_headers(spec, both, source.columns), *given}):
                return layout_under(cells, [*top[:index], both, *top[index + 1 :]], index, spec, source)
        if not lacking(spec, {*found, *given}) and (len(found) > 1 or ((found or spec.others) and not is_title)):
            return layout_under(cells, top, index, spec, source)
        # Under a full header that falls short, a row of numbers is data, not the labels of a grid.
        under_header = bool(best_names) and filled[best] >= filled[index] > 2
        if not under_header and (head := grid_header(spec, source, row, top[index - 1] if index else [], found)):
            return made_long(layout_under(cells, top, index, spec, source), spec, head)
        if len(found) > len(best_names):
            best, best_names = index, set(found)
    raise InputError(*_missing_columns(cells.place, spec, source, top[best], best_names | given))


def _has_unnamed_dates(spec: TableSpec, source: Source, header: list[str]) -> bool:
    """As pandas writes a time series."""
    first = spec.columns[0] if spec.columns else None
    is_series = first is not None and first.kind is Kind.DATE and first.required and header[:1] == [""]
    return is_series and spec.columns[0].name not in match_headers(spec, header, source.columns)


def _missing_columns(place: str, spec: TableSpec, source: Source, header: list[str], present: set[str]) -> list[str]:
    named = [text for text in header if text]
    free = {name_key(text): text for text in named[:200] if not match_header(spec, 0, text, source.columns)}
    problems = []
    for name, *others in lacking(spec, present):
        if source.columns.get(name):
            problems.append(absent_mapped_column(place, source, name))
            continue
        also = ", ".join([*others, *usual_names(name)[:1]])
        keys = [name_key(text) for text in (name, *usual_names(name)[:1])]
        close = [text for key, text in free.items() if key.startswith(tuple(keys))]
        close += [free[key] for key in difflib.get_close_matches(keys[0], free, 1, 0.7)]
        example = quoted(close[0] if close else "its header")
        problems.append(
            f"{place}: the column {name}{f' (or {also})' if also else ''} is missing. "
            f"If it has another name, give this file columns = {{ {name} = {example} }} in the case."
        )
    shown = ", ".join(quoted(text, 30) for text in named[:15]) + (", …" if len(named) > 15 else "")
    return [*problems, f"{place}: the headers that were found are {shown}."]


def absent_mapped_column(place: str, source: Source, name: str) -> str:
    return f"{place}: it has no column {quoted(source.columns[name])}, which the case gives for {name}."


def _check_source_keys(spec: TableSpec, source: Source) -> None:
    """The case must speak of columns that this table can have."""
    known = [column.name for column in all_columns(spec)]
    said = {key: list(getattr(source, key)) for key in ("columns", "defaults", "replace")}
    said["units"] = [] if spec.others or spec.numbered else list(source.units)
    said["holds"] = [source.holds] if source.holds else []
    problems = [
        f"{source.file.name}: {key} in the case names {quoted(name)}, and the columns can be {', '.join(known)}."
        for key, names in said.items()
        for name in names
        if name not in known
    ]
    if problems:
        raise InputError(*problems)


def _keep_rows(layout: Layout, name: str, wanted: str) -> None:
    """Those whose column `name` holds the same text, or the same number."""
    body, claims = layout.body, layout.found.get(name, [])
    indices = [match.index for match in claims]
    indices = indices or [index for index, text in enumerate(body.header or ()) if name_key(text) == name_key(name)]
    if len(indices) != 1:
        raise InputError(
            f"{body.place}: where, in the case, needs one column {quoted(name)}, and it has {len(indices)}."
        )
    cells = pc.dictionary_encode(as_text(body.columns[indices[0]]).fill_null(""))
    seen = cells.dictionary.to_pylist()
    texts, kind = pa.array([text or None for text in (wanted, *seen)], pa.string()), Kind.NUMBER
    if claims and claims[0].column.kind in (Kind.YEARS, Kind.RATE, Kind.BASIS_POINTS):
        texts, kind = without_atm(claims[0].column, texts), claims[0].column.kind
    numbers = parse_numbers(texts, Notation(separator=","), kind).values
    same = np.array([plain(text) == plain(wanted) for text in seen], bool) | (numbers[1:] == numbers[0])
    kept = same[cells.indices.to_numpy()]
    if not kept.any():
        shown = ", ".join(quoted(text, 30) for text in seen[:10])
        raise InputError(f"{body.place}: no row has {quoted(wanted)} in column {quoted(name)}, which holds {shown}.")
    layout.body = body.take(kept)
    layout.labels = None if layout.labels is None else layout.labels[kept]
    layout.filtered.add(indices[0])
