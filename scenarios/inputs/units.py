"""Units, as written in a header, in a cell or in the case."""

import unicodedata
from functools import lru_cache
from typing import NamedTuple

from scenarios.inputs.spec import Kind


class Unit(NamedTuple):
    symbol: str
    measures: str
    """`ratio`, `money` or `time`."""
    power: int = 0
    """The power of ten that leads to a decimal, or to euros."""
    per_year: float = 1.0


DECIMAL = Unit("decimal", "ratio")
PERCENT = Unit("%", "ratio", -2)
BASIS_POINT = Unit("bp", "ratio", -4)

_EURO = ("€", "eur", "euro", "euros", "d'euros", "of euros", "of eur")


def _money(*prefixes: str) -> list[str]:
    return [spelling for prefix in prefixes for euro in _EURO for spelling in (prefix + euro, euro + prefix)]


_SPELLINGS = {
    DECIMAL: ["decimal", "decimale", "decimals", "fraction"],
    PERCENT: ["%", "pct", "pc", "percent", "per cent", "pourcent", "pourcentage", "percentage", "pour 100"],
    Unit("‰", "ratio", -3): ["‰", "pour mille", "per mille", "per mil", "pour 1000", "per 1000", "per thousand"],
    Unit("per 100000", "ratio", -5): ["per 100000", "pour 100000", "pour cent mille", "/100000"],
    Unit("per million", "ratio", -6): ["per million", "par million", "per 1000000", "pour 1000000"],
    BASIS_POINT: ["bp", "bps", "pb", "pdb", "points de base", "basis points", "pour 10000", "per 10000"],
    Unit("EUR", "money"): _money(""),
    Unit("kEUR", "money", 3): [*_money("k", "milliers", "thousands", "000", "'000"), "k", "milliers", "thousands"],
    Unit("MEUR", "money", 6): [*_money("m", "mn", "mio", "million", "millions"), "millions"],
    Unit("bnEUR", "money", 9): [*_money("md", "mds", "mrd", "bn", "milliards", "billions"), "milliards", "billions"],
    Unit("years", "time"): ["y", "yr", "yrs", "year", "years", "a", "an", "ans", "annee", "annees"],
    Unit("months", "time", per_year=12): ["m", "mo", "month", "months", "mois"],
    Unit("weeks", "time", per_year=365 / 7): ["w", "week", "weeks", "semaine", "semaines"],
    Unit("days", "time", per_year=365): ["d", "day", "days", "j", "jour", "jours"],
}
_UNITS = {spelling.replace(" ", ""): unit for unit, spellings in _SPELLINGS.items() for spelling in spellings}

MEASURES = {
    Kind.NUMBER: ("ratio", "money"),
    Kind.INTEGER: ("time",),
    Kind.YEARS: ("time",),
    Kind.AMOUNT: ("money",),
    Kind.RATE: ("ratio",),
    Kind.BASIS_POINTS: ("ratio",),
}
"""The numeric kinds, and the units that each accepts."""


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """In lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("’", "'").casefold())
    return "".join(letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf")).strip()


def find_unit(text: str) -> Unit | None:
    words = plain(text).replace(",000", "000").split()
    return _UNITS.get("".join(words[1:] if words[:1] in (["en"], ["in"]) else words).rstrip("."))
