"""How a value reads on the page and in the workbook.

A format is one of Python's specifications (",.1f", "+.2%", "d", ".1e"), or "" to let the values decide.
"""

import math
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

MISSING = "–"
_SPECIFICATION = re.compile(r"(?P<sign>\+?)(?P<comma>,?)(?:\.(?P<digits>\d+))?(?P<kind>[dfeg%])")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_missing(value: Any) -> bool:
    return value is None or (np.ndim(value) == 0 and bool(pd.isna(value)))


def printable(text: object) -> str:
    """Text without the control characters that XML refuses or that reorder their neighbours."""
    return _UNPRINTABLE.sub("\ufffd", str(text))


def show(value: Any, specification: str = "") -> str:
    """A value as text, with a true minus sign, no negative zero, and a dash where there is none."""
    if is_missing(value):
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not is_number(value):
        return printable(value).removesuffix(" 00:00:00") if isinstance(value, pd.Timestamp) else printable(value)
    sign, comma, digits, kind = _parts(specification or fitting_format([value]))
    text = format(float(value), f"{sign}z{comma}.{digits}{kind}").replace("-", "−")
    return text if re.search("[1-9]", text) else text.lstrip("+")


def fitting_format(values: Iterable[Any]) -> str:
    """One format for a column: whole numbers as they are, others to about five digits of the largest."""
    numbers = [float(value) for value in values if is_number(value) and math.isfinite(value)]
    largest = max(map(abs, numbers), default=0.0)
    if largest >= 1e15 or 0 < largest < 1e-5:
        return ".2e"
    if all(number.is_integer() for number in numbers):
        return ",d" if largest >= 1e4 else "d"  # a year takes no comma
    return f",.{min(max(3 - math.floor(math.log10(largest)), 0) + (100 <= largest < 1e4), 6)}f"


def amount_format(scale: float | None) -> str:
    """The format for amounts out of a total of `scale`, whether the book is in euros or in millions."""
    if not scale or not math.isfinite(scale):
        return ",.2f"
    return f",.{min(max(5 - math.floor(math.log10(abs(scale))), 0), 6)}f"


def excel_format(specification: str) -> str:
    sign, comma, digits, kind = _parts(specification)
    if kind == "g":
        return "General"
    code = ("#,##0" if comma else "0") + ("." + "0" * digits if digits else "") + {"%": "%", "e": "E+00"}.get(kind, "")
    return f"+{code};-{code};{code}" if sign else code


def _parts(specification: str) -> tuple[str, str, int, str]:
    match = _SPECIFICATION.fullmatch(specification)
    if not match:
        raise ValueError(f'"{specification}" is not a format such as ",.1f", "+.2%", "d" or ".1e".')
    digits = int(match["digits"] or (6 if match["kind"] == "g" else 0))
    return match["sign"], match["comma"], digits, match["kind"].replace("d", "f")
