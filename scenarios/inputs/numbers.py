"""Numbers as people write them, a column at a time: `1 234,50 €`, `2.5%`, `(12)`, `1,2E-03`, `10Y`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scenarios.inputs.spec import Kind
from scenarios.inputs.units import MEASURES, Unit, find_unit

_SPACE = r"[ \x{a0}\x{2007}\x{2009}\x{202f}]"
_GAP = r"[ \x{a0}\x{2007}\x{2009}\x{202f}'’]"
_WHOLE = rf"(?:\d+|\d{{1,3}}(?:{_GAP}\d{{3}})+)"
_PARTS = (
    rf"^'?(?P<before>[-+−–(]?){_SPACE}*(?P<currency>€|EUR|){_SPACE}*(?P<sign>[-−–(]?)"
    rf"(?P<digits>[.,]?\d(?:(?:[\d.,]|{_GAP})*\d)?[.,]?)(?:[eE](?P<exponent>[-+]?\d{{1,3}}))?"
    rf"(?P<inner>\)?){_SPACE}*(?P<unit>[^\d()\-]*?){_SPACE}*(?P<after>[-)]?)$"
)
_EITHER_WAY = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
_WRITTEN_WITH = {
    ".": rf"^(?:{_WHOLE}|[1-9]\d{{0,2}}(?:,\d{{3}})+)?(?:\.\d*)?$",
    ",": rf"^(?:{_WHOLE}|[1-9]\d{{0,2}}(?:\.\d{{3}})+)?(?:,\d*)?$",
}
_MISSING = r"(?i)^(?:#[^ ]*[!?]|#N/?A|#+|n[/.]?[ad]\.?|nan|null|none|[-–—.])$"
_MAY_HAVE_THOUSANDS = (Kind.AMOUNT, Kind.NUMBER, Kind.INTEGER)

NOT_A_NUMBER = "is not a number."
AMBIGUOUS = 'could have a decimal mark or a thousands mark. Give this file decimal = "," or decimal = "." in the case.'


def as_text(column: pa.Array) -> pa.Array:
    return column if pa.types.is_string(column.type) else pc.cast(column, pa.string())


def matches(column: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(column, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def is_missing(column: pa.Array) -> np.ndarray:
    """Cells that say they have no value: `#N/A`, `NA`, a dash."""
    return matches(column, _MISSING)


@dataclass
class Notation:
    """What a file shows of its decimal mark, for cells such as `1,234` that do not show it themselves."""

    columns: Sequence[pa.Array] = ()
    stated: str | None = None
    separator: str | None = None

    def shown_by(self, digits: pa.Array) -> set[str]:
        point, comma = (matches(digits, _WRITTEN_WITH[mark]) for mark in ".,")
        sure = {".": point & ~comma, ",": comma & ~point}
        if self.separator is None:  # a workbook's true numbers come with a point, whatever its language
            sure["."] &= matches(digits, ",")
        return {mark for mark, cells in sure.items() if cells.any()}

    @cached_property
    def _shown_by_file(self) -> set[str]:
        texts = [column[:1000] for column in self.columns if pa.types.is_string(column.type)]
        return self.shown_by(pc.extract_regex(pa.concat_arrays(texts), _PARTS).field("digits")) if texts else set()

    def decimal_mark(self, digits: pa.Array, doubtful_marks: set[str]) -> str | None:
        if self.stated:
            return self.stated
        shown = self.shown_by(digits) or self._shown_by_file
        if shown:
            return next(iter(shown)) if len(shown) == 1 else None
        # With no other sign, trust only the mark that goes with the separator.
        expected = "," if self.separator == ";" else "."
        return expected if doubtful_marks == {expected} else None


@dataclass
class Parsed:
    values: np.ndarray
    """NaN where the cell is blank, missing or at fault."""
    faults: dict[str, np.ndarray] = field(default_factory=dict)
    """For each cause, the cells that it concerns."""
    units: set[Unit] = field(default_factory=set)
    """Those that cells carry."""
    marked: np.ndarray | None = None
    """The cells that carry a unit, where any does."""

    def add_fault(self, cause: str, cells: np.ndarray) -> None:
        if cells.any():
            self.faults[cause] = cells | self.faults.get(cause, False)
            self.values = np.where(cells, np.nan, self.values)


def parse_numbers(
    column: pa.Array, notation: Notation, kind: Kind = Kind.NUMBER, unit: Unit | None = None, power: int | None = 0
) -> Parsed:
    """Read cells that are in `unit` unless they carry their own, into units of 10^`power` (None: as they stand)."""
    shift = 0 if unit is None or power is None else unit.power - power
    if not pa.types.is_string(column.type):
        notation = Notation(stated=".")
    parsed = None if shift else _plain_numbers(column, notation, kind)
    if parsed is None:
        parsed = _written_numbers(as_text(column), notation, kind, unit, power)
    elif unit is not None:
        parsed.values = parsed.values / unit.per_year
    parsed.add_fault("is too large.", np.isinf(parsed.values))
    return parsed


def _plain_numbers(column: pa.Array, notation: Notation, kind: Kind) -> Parsed | None:
    """The quick way, for bare numbers with one decimal mark and no thousands."""
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return Parsed(pc.cast(column, pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    column = as_text(column)
    for mark in notation.stated or ".,":
        if mark == "," and pc.match_substring(column, ".").true_count:
            break
        try:
            # A failing cast is slow, so a few cells are tried first.
            for part in (column[:50], column) if len(column) > 50 else (column,):
                values = pc.cast(part if mark == "." else pc.replace_substring(part, ",", "."), pa.float64())
        except pa.ArrowInvalid:
            continue
        sure = notation.stated or kind not in _MAY_HAVE_THOUSANDS
        if sure or _shows_its_mark(column[:50], mark) or not matches(column, _EITHER_WAY).any():
            return Parsed(values.to_numpy(zero_copy_only=False))
    return None


def _shows_its_mark(column: pa.Array, mark: str) -> bool:
    return any(text and mark in text and len(text.rpartition(mark)[2]) != 3 for text in column.to_pylist())


def _written_numbers(column: pa.Array, notation: Notation, kind: Kind, unit: Unit | None, power: int | None) -> Parsed:
    """Each different text is read once: a million policies have few guaranteed rates."""
    encoded = pc.dictionary_encode(column, null_encoding="encode")
    parsed, codes = _different_numbers(encoded.dictionary, notation, kind, unit, power), encoded.indices.to_numpy()
    faults = {cause: cells[codes] for cause, cells in parsed.faults.items()}
    return Parsed(parsed.values[codes], faults, parsed.units, None if parsed.marked is None else parsed.marked[codes])


def _different_numbers(
    column: pa.Array, notation: Notation, kind: Kind, unit: Unit | None, power: int | None
) -> Parsed:
    parts = pc.extract_regex(column, _PARTS)
    found = pc.is_valid(parts).to_numpy(zero_copy_only=False)
    part = {name.name: parts.field(name.name) for name in parts.type}
    parsed = Parsed(np.full(len(column), np.nan))
    digits, readable, doubtful = _with_decimal_point(part["digits"], notation, kind)

    signs = pc.binary_join_element_wise(part["before"], part["sign"], part["inner"], part["after"], "")
    negative = matches(signs, r"^(?:[-−–]|\(\))$")
    found = found & readable & (negative | matches(signs, r"^\+?$"))

    suffixes = pc.dictionary_encode(pc.binary_join_element_wise(part["currency"], part["unit"], "").fill_null(""))
    codes = suffixes.indices.to_numpy()
    shifts, per_year = np.zeros(len(suffixes.dictionary), int), np.ones(len(suffixes.dictionary))
    known = np.ones(len(suffixes.dictionary), bool)
    for code, suffix in enumerate(suffixes.dictionary.to_pylist()):
        own = find_unit(suffix) if suffix else unit
        if suffix and (own is None or own.measures not in MEASURES[kind]):
            known[code] = False
        elif own is not None:
            if own.symbol == "EUR" and unit is not None and unit.measures == "money":
                own = unit  # a currency format under a header in thousands
            parsed.units.add(own)
            unscaled = power is None or (kind is Kind.NUMBER and own.measures == "money")
            shifts[code], per_year[code] = 0 if unscaled else own.power - (power or 0), own.per_year
    found &= known[codes]
    if (marked := found & np.array([bool(text) for text in suffixes.dictionary.to_pylist()], bool)[codes]).any():
        parsed.marked = marked

    # The unit goes into the exponent, so that 2.5% is the very same float as 0.025.
    written = pc.if_else(pc.equal(part["exponent"], ""), "0", pc.utf8_ltrim(part["exponent"], "+"))
    exponents = pc.cast(written, pa.int64()).fill_null(0).to_numpy() + shifts[codes]
    text = pc.binary_join_element_wise(digits, pc.cast(pa.array(exponents), pa.string()), "e")
    values = pc.cast(pc.if_else(pa.array(found), text, None), pa.float64()).to_numpy(zero_copy_only=False)
    parsed.values = np.where(negative, -values, values) / per_year[codes]
    if kind is Kind.AMOUNT:
        parsed.values[matches(column, rf"^[-–]{_SPACE}*€$")] = 0.0  # Excel's accounting format
    filled = pc.is_valid(column).to_numpy(zero_copy_only=False)
    parsed.add_fault(NOT_A_NUMBER, filled & np.isnan(parsed.values) & ~is_missing(column))
    parsed.add_fault(AMBIGUOUS, found & doubtful)
    return parsed


def _with_decimal_point(digits: pa.Array, notation: Notation, kind: Kind) -> tuple[pa.Array, np.ndarray, np.ndarray]:
    """The digits with a decimal point and no thousands; which are readable; and which could be read two ways."""
    point, comma = (matches(digits, _WRITTEN_WITH[mark]) for mark in ".,")
    readable, doubtful = point | comma, matches(digits, _EITHER_WAY)
    use_comma = comma & ~point
    if notation.stated and notation.separator is not None:
        readable = comma if notation.stated == "," else point
    if doubtful.any():
        has_comma = matches(digits, ",")
        if kind not in _MAY_HAVE_THOUSANDS:
            use_comma |= doubtful & has_comma
            doubtful = np.zeros_like(doubtful)
        elif mark := notation.decimal_mark(digits, {"," if sign else "." for sign in np.unique(has_comma[doubtful])}):
            use_comma |= doubtful & (mark == ",")
            doubtful = np.zeros_like(doubtful)
    from_point = pc.replace_substring_regex(digits, r"[^\d.]", "")
    from_comma = pc.replace_substring(pc.replace_substring_regex(digits, r"[^\d,]", ""), ",", ".")
    return pc.if_else(pa.array(use_comma), from_comma, from_point), readable, doubtful
