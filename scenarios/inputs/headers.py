"""Which column each header names, and in what unit."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

from scenarios.inputs.spec import Column, Kind, TableSpec
from scenarios.inputs.units import MEASURES, Unit, find_unit, plain
from scenarios.inputs.vocabulary import IDLE_WORDS, LAST_RESORTS, SHORT_WORDS, SMALL_WORDS, usual_names

_BRACKETS = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]][\s*:]*", re.DOTALL)
_WORDS = re.compile(r"[^\W\d_]+€?|\d+|[%‰€$£]")
_AS_OF = re.compile(r"(?i)(.*?\D)[ _](?:au |at |as of |fin )?(?:\d\d?[-/.]\d\d?[-/.]\d{2,4}|[12]\d{3}(?:-\d\d-\d\d)?)")
_MAPPED, _EXACT, _ALIAS, _USUAL, _LOOSE = range(5)


@lru_cache(maxsize=4096)
def name_key(text: str) -> str:
    """What is left of a name without its case, accents, punctuation and small words."""
    words = [SHORT_WORDS.get(word, word) for word in _WORDS.findall(plain(text))]
    return "".join(word for word in words[:-1] if word not in SMALL_WORDS) + "".join(words[-1:])


def unit_within(text: str) -> Unit | None:
    """The one unit of money or ratio that a phrase states: `% par an`, `Montants en k€`."""
    words = _WORDS.findall(plain(text))
    found = set()
    start = 0
    while start < len(words):
        for length in (3, 2, 1):
            phrase = " ".join(words[start : start + length])
            unit = find_unit(phrase)
            if unit and unit.measures != "time" and phrase not in ("k", "pb", "pc"):
                found.add(unit)
                break
        start += length
    return found.pop() if len(found) == 1 else None


def readings(header: str) -> Iterator[tuple[str, Unit | None, str]]:
    """Each way to split a header into a name, a unit and a remark, the most literal first."""
    yield header, None, ""
    if bracketed := _BRACKETS.fullmatch(header):
        name, inside = bracketed.groups()
        unit = find_unit(inside) or unit_within(inside)
        for shorter, own, _ in readings(name):
            yield shorter, unit or own, "" if unit or _AS_OF.fullmatch(f"at {inside}") else inside
        return
    if dated := _AS_OF.fullmatch(header):
        yield from readings(dated[1])
    words = _WORDS.findall(plain(header))
    for start in range(max(1, len(words) - 4), len(words)):
        ending = " ".join(words[start:])
        # Alone, PB is the profit share, and a letter may be anything.
        if (unit := find_unit(ending)) and ending != "pb" and not (len(ending) == 1 and ending.isalpha()):
            yield " ".join(words[:start]), unit, ""
    if words[:1] == ["%"]:
        yield " ".join(words[1:]), find_unit("%"), ""


@dataclass(frozen=True)
class Match:
    column: Column
    index: int
    header: str
    unit: Unit | None = None
    remark: str = ""
    """Text in brackets that is no known unit."""
    rank: int = _EXACT


def all_columns(spec: TableSpec) -> list[Column]:
    """The spec's columns, and the columns of dates that can stand for some of them."""
    named = {column.name for column in spec.columns}
    dates = {column.dated.name: column.dated for column in spec.columns if column.dated}
    extra = [Column(name, Kind.DATE, dated.aliases, False) for name, dated in dates.items() if name not in named]
    return [*spec.columns, *extra]


@lru_cache(maxsize=128)
def _known_names(spec: TableSpec) -> dict[str, tuple[Column, int]]:
    known = {}
    for rank in (_USUAL, _ALIAS, _EXACT):
        for column in reversed(all_columns(spec)):
            names = {_USUAL: usual_names(column.name), _ALIAS: column.aliases, _EXACT: [column.name]}[rank]
            known.update({name_key(name): (column, rank) for name in names})
    return known


def _loose_key(text: str, kind: Kind) -> str:
    """A name in the singular, without the words that add nothing to a column of this kind."""
    words = (SHORT_WORDS.get(word, word) for word in _WORDS.findall(plain(text)))
    idle = IDLE_WORDS.get(kind, ())
    return " ".join(word.removesuffix("s") for word in words if word not in SMALL_WORDS and word not in idle)


@lru_cache(maxsize=128)
def _loose_names(spec: TableSpec) -> dict[Kind, dict[str, Column]]:
    known: dict[Kind, dict[str, Column]] = {}
    for column in reversed(all_columns(spec)):
        names = (column.name, *column.aliases, *usual_names(column.name), *LAST_RESORTS.get(column.name, ()))
        known.setdefault(column.kind, {}).update({_loose_key(name, column.kind): column for name in names})
    return known


def _loosely_named(spec: TableSpec, name: str) -> tuple[Column, int] | None:
    found = [
        names[key] for kind, names in _loose_names(spec).items() if (key := _loose_key(name, kind)) in names and key
    ]
    return (found[0], _LOOSE) if len(found) == 1 else None


def _named(spec: TableSpec, name: str) -> tuple[Column, int] | None:
    if known := _known_names(spec).get(name_key(name)):
        return known
    if spec.numbered and len(numbers := re.findall(r"\d+", name)) == 1:
        for family in spec.numbered:
            patterns = (family.name, *family.aliases)
            if name_key(name) in (name_key(pattern.format(numbers[0])) for pattern in patterns):
                return replace(family, name=family.name.format(int(numbers[0]))), _EXACT
    return None


def match_header(spec: TableSpec, index: int, header: str, column_map: Mapping[str, str]) -> Match | None:
    ways = list(readings(header)) if 0 < len(header) < 200 else []
    columns = {column.name: column for column in all_columns(spec)} if column_map else {}
    for name, mapped in column_map.items():
        if mapped and name in columns and any(name_key(way[0]) == name_key(mapped) for way in ways):
            units = (unit for _, unit, _ in ways if unit and unit.measures in MEASURES.get(columns[name].kind, ()))
            return Match(columns[name], index, header, next(units, None), rank=_MAPPED)
    # Where the other columns are series, a near name is another series.
    for find, (name, unit, remark) in product((_named,) if spec.others else (_named, _loosely_named), ways):
        if (named := find(spec, name)) and (unit is None or named[0].kind in MEASURES):
            column, rank = named
            # In brackets, a unit that does not suit is a fault to report. Outside, it was no unit.
            if unit is None or unit.measures in MEASURES[column.kind] or _BRACKETS.fullmatch(header):
                return Match(column, index, header, unit, remark, rank)
    return None


def match_headers(spec: TableSpec, header: Sequence[str], column_map: Mapping[str, str]) -> dict[str, list[Match]]:
    """For each column found, the headers with the best claim to it: more than one is an ambiguity."""
    claims: dict[str, list[Match]] = {}
    for index, text in enumerate(header):
        if match := match_header(spec, index, text, column_map):
            claims.setdefault(match.column.name, []).append(match)
    best = {name: _MAPPED if name in column_map else min(m.rank for m in rivals) for name, rivals in claims.items()}
    kept = {name: [match for match in rivals if match.rank == best[name]] for name, rivals in claims.items()}
    return {name: rivals for name, rivals in kept.items() if rivals}


def lacking(spec: TableSpec, present: set[str]) -> list[tuple[str, ...]]:
    """The needs that these columns leave unmet, each as the names that would meet it."""

    def ways(name: str) -> tuple[str, ...]:
        dated = spec.column(name).dated
        return (name, dated.name) if dated else (name,)

    groups = [*((column.name,) for column in spec.columns if column.required), *spec.one_of]
    needs = [tuple(way for name in group for way in ways(name)) for group in groups]
    return [need for need in needs if present.isdisjoint(need)]
