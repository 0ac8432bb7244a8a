"""One column's cells, turned into values and checked."""

import datetime
import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.case.source import Source
from scenarios.inputs.cells import Cells
from scenarios.inputs.dates import parse_dates, years_between
from scenarios.inputs.headers import name_key
from scenarios.inputs.numbers import Notation, as_text, is_missing, matches, parse_numbers
from scenarios.inputs.spec import Column, Kind
from scenarios.inputs.units import BASIS_POINT, DECIMAL, PERCENT, Unit

_FLAGS = {"yes": ("true", "vrai", "oui", "t", "v", "o", "y", "1"), "no": ("false", "faux", "non", "f", "n", "0")}
_AND_OVER = r"(?i)^(?:>=|≥) ?| ?(?:et |and )?(?:\+|plus|over)$"
_LOOKS_LIKE_DATE = r"^\w{1,4}[-/.]\pL*\d{0,2}\.?[-/.]\d{1,4}\b"


@dataclass
class Values:
    column: Column
    index: int
    array: Any
    """A numpy array, or an Arrow one for text."""
    absent: np.ndarray
    """The cells that gave no value."""
    faults: dict[str, np.ndarray] = field(default_factory=dict)
    """For each cause, the cells that it concerns."""
    doubts: list[str] = field(default_factory=list)
    """Warnings about the whole column."""
    unit: Unit | None = None
    """The unit of bare numbers, where one is stated."""
    money_units: set[Unit] = field(default_factory=set)
    from_dates: bool = False


@dataclass
class ColumnReader:
    body: Cells
    source: Source
    notation: Notation
    valuation_date: datetime.date | None
    money_unit: Unit | None

    def read(self, column: Column, index: int, unit: Unit | None) -> Values:
        cells = self.body.columns[index]
        if column.dated and matches(as_text(cells[:20]), _LOOKS_LIKE_DATE).any():
            return self.years_from_dates(column, index)
        if column.kind is Kind.DATE:
            return self._dates(column, index, datetime.date.today().year + 10, periods=True)
        if column.kind in (Kind.TEXT, Kind.FLAG):
            return _texts(column, index, as_text(cells))
        return self._numbers(column, index, unit)

    def _dates(self, column: Column, index: int, last_year: int, *, periods: bool) -> Values:
        parsed = parse_dates(self.body.columns[index], self.source.date_order, last_year, periods=periods)
        faults = {"is not a date. Write 2020-12-31 or 31/12/2020.": parsed.faults} if parsed.faults.any() else {}
        return Values(column, index, parsed.values, np.isnat(parsed.values), faults, parsed.doubts)

    def years_from_dates(self, column: Column, index: int) -> Values:
        assert column.dated is not None
        future, today = column.dated.future, self.valuation_date
        values = self._dates(column, index, (today or datetime.date.max).year + (90 if future else 0), periods=False)
        values.from_dates = True
        if today is None:
            values.faults = {f"gives no {column.name} unless the case has a valuation_date.": ~values.absent}
            values.array = np.full(len(values.absent), np.nan)
            return values
        ends = (np.array(today, "datetime64[D]"), np.asarray(values.array))
        years = years_between(*(ends if future else ends[::-1]))
        if (wrong_side := (years <= 0) if future else (years < 0)).any():
            values.faults[f"is {'not ' if future else ''}after the valuation date, {today}."] = wrong_side
            years[wrong_side] = np.nan
        if column.kind is Kind.INTEGER:
            years = np.maximum(np.floor(years + 0.5), 1) if future else np.floor(years)
        values.array = years
        return values

    def _numbers(self, column: Column, index: int, unit: Unit | None) -> Values:
        cells, kind = without_atm(column, self.body.columns[index]), column.kind
        if column.name in ("seniority", "age") and column.dated is None and pa.types.is_string(cells.type):
            cells = pc.replace_substring_regex(cells, _AND_OVER, "")  # a table's last row holds from then on
        power: int | None = BASIS_POINT.power if kind is Kind.BASIS_POINTS else 0
        if kind is Kind.AMOUNT:
            power = None if self.money_unit is None else self.money_unit.power
        elif unit is not None and unit.measures == "money":
            unit = None
        parsed = parse_numbers(cells, self.notation, kind, unit, power)
        if self.body.percent_rows and (kind is Kind.BASIS_POINTS or (unit and unit.measures == "ratio")):
            # Excel stores 2.5% as 0.025, whatever the header says.
            stored = np.isin(self.body.rows, self.body.percent_rows(index))
            if stored.any():
                decimals = parse_numbers(cells, self.notation, kind, DECIMAL, power).values
                parsed.values, unit = np.where(stored, decimals, parsed.values), None if stored.all() else unit
        if kind is Kind.INTEGER and unit is not None and unit.per_year > 1:
            parsed.values = (np.ceil if column.dated and column.dated.future else np.floor)(parsed.values)
        money = {stated for stated in (unit, *parsed.units) if stated and stated.measures == "money"}
        return Values(
            column,
            index,
            parsed.values,
            np.isnan(parsed.values),
            parsed.faults,
            unit=unit,
            money_units=money if kind is Kind.AMOUNT else set(),
        )


def without_atm(column: Column, cells: pa.Array) -> pa.Array:
    """Strikes with `ATM` and `ATM+50` as numbers."""
    if column.at_the_money is None or not pa.types.is_string(cells.type):
        return cells
    cells = pc.replace_substring_regex(cells, r"(?i)^ATMF?$", column.at_the_money)
    return pc.replace_substring_regex(cells, r"(?i)^ATMF? ?([-+])", r"\1") if column.at_the_money == "0" else cells


def _texts(column: Column, index: int, cells: pa.Array) -> Values:
    if pc.string_is_ascii(cells).false_count and matches(cells, r"[\p{Mn}\x{a0}\x{202f}]").any():
        # A product must be the same in every table, however its accents and spaces were stored.
        encoded = pc.dictionary_encode(cells)
        composed = [unicodedata.normalize("NFC", " ".join(text.split())) for text in encoded.dictionary.to_pylist()]
        cells = pa.array(composed, pa.string()).take(encoded.indices)
    # NA may be a name, but #N/A never is.
    absent = pc.is_null(cells).to_numpy(zero_copy_only=False)
    if pc.starts_with(cells, "#").true_count:
        absent = absent | matches(cells, r"^#(?:N/A|\pL+[!?]|DIV/0!)$")
    choices = _FLAGS if column.kind is Kind.FLAG else column.choices
    if choices is None:
        return Values(column, index, pc.if_else(pa.array(absent), "", cells) if absent.any() else cells, absent)

    def key(text: str) -> str:
        return name_key(text) + text[-1:] * text.endswith(("+", "-"))  # AA+ is not AA

    known = {key(spelling): name for name, spellings in choices.items() for spelling in (*spellings, name)}
    encoded = pc.dictionary_encode(cells.fill_null(""))
    names = np.array([known.get(key(text), "") for text in encoded.dictionary.to_pylist()], object)
    codes = encoded.indices.to_numpy()
    unknown = (names == "")[codes]
    wrong = unknown & ~absent & ~is_missing(encoded.dictionary)[codes]
    faults = {f"is not one of {', '.join(choices)}.": wrong} if wrong.any() else {}
    array = (names == "yes")[codes] if column.kind is Kind.FLAG else pa.array(names, pa.string()).take(codes)
    return Values(column, index, array, unknown, faults)


def adds(column: Column) -> bool:
    """Whether the column has a control total."""
    return column.kind is Kind.AMOUNT or column.name == "count"


def shown(column: Column, value: float) -> str:
    if column.kind is Kind.RATE:
        return f"{value * 100:,.6g}%"
    return f"{value:,.12g}" + (" bp" if column.kind is Kind.BASIS_POINTS else "")


def out_of_bounds(column: Column, numbers: np.ndarray) -> np.ndarray:
    low, high = (-np.inf if column.low is None else column.low), (np.inf if column.high is None else column.high)
    wrong = (numbers < low) | (numbers > high)
    if column.kind is Kind.INTEGER:
        wrong |= (np.abs(numbers - np.round(numbers)) > 1e-9) | (np.abs(numbers) > 2**53)
    return wrong | (numbers <= 0) if column.positive else wrong


def explain_bounds(values: Values, text: str, number: float) -> str:
    """Why a value is refused, and what its author probably meant."""
    column = values.column
    name = column.name.removesuffix("_bp").replace("_", " ")

    def fits(guess: float) -> bool:
        return not out_of_bounds(column, np.array([guess]))[0]

    bare = values.unit is None and text[-1:].isdigit()
    if bare and column.kind is Kind.RATE and (fits(number / 100) or fits(number / 1e4)):
        scale, symbol = (100, "%") if fits(number / 100) else (1e4, " bp")
        return (
            f"{text} would be a {name} of {shown(column, number)}. Write {number / scale:.10g} or {text}{symbol}, "
            f"or put ({symbol.strip()}) in the header."
        )
    if bare and column.kind is Kind.BASIS_POINTS and (fits(number * 1e4) or fits(number * 100)):
        scale, symbol = (1e4, DECIMAL.symbol) if fits(number * 1e4) else (100, PERCENT.symbol)
        return (
            f"{text} would be a {name} of {shown(column, number)}. Write {number * scale:.10g}, in basis points, "
            f'or give this file units = {{ {column.name} = "{symbol}" }} in the case.'
        )
    if column.high is not None and number > column.high:
        limit = f"at most {shown(column, column.high)}"
    elif column.positive and number <= 0:
        limit = "above zero"
    elif column.low is not None and number < column.low:
        limit = f"at least {shown(column, column.low)}"
    else:
        limit = "a whole number"
    return f"the {name} would be {shown(column, number)}, and it must be {limit}."
