"""The identities between the reporting templates, tested on their cells as a supervisor would test them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from alm.solvency.templates import Row


class Check(NamedTuple):
    subject: str
    identity: str
    left: float
    right: float


def _cells(template: str, rows: str, columns: str) -> list[str]:
    return [f"{template} {row} {column}" for row in rows.split() for column in columns.split()]


_SHEET, _PROVISIONS, _MEASURES, _FUNDS, _SCR, _MCR = "S.02.01", "S.12.01", "S.22.01", "S.23.01", "S.25.01", "S.28.01"
_MODULES = "R0010 R0020 R0030 R0040 R0050 R0060 R0070"

# fmt: off
_IDENTITIES = (
    ("Solvency II balance", _cells(_SHEET, "R0500", "C0010"), _cells(_SHEET, "R0900 R1000", "C0010")),
    ("Statutory balance", _cells(_SHEET, "R0500", "C0020"), _cells(_SHEET, "R0900 R1000", "C0020")),
    ("Investments", _cells(_SHEET, "R0070", "C0010"),
        _cells(_SHEET, "R0080 R0090 R0110 R0120 R0140 R0150 R0180 R0190", "C0010")),
    ("Life best estimate", _cells(_SHEET, "R0670 R0710", "C0010"), _cells(_PROVISIONS, "R0030", "C0150")),
    ("Life risk margin", _cells(_SHEET, "R0680 R0720", "C0010"), _cells(_PROVISIONS, "R0100", "C0150")),
    ("Health provisions", _cells(_SHEET, "R0610", "C0010"), _cells(_PROVISIONS, "R0200", "C0210")),
    ("All provisions", _cells(_SHEET, "R0510 R0600 R0690", "C0010"), _cells(_MEASURES, "R0010", "C0010")),
    ("Flows of the best estimate", _cells(_PROVISIONS, "R0030 R0270", "C0150 C0210"),
        _cells(_PROVISIONS, "R0230 R0260", "C0150 C0210")),
    ("Discretionary benefits", _cells(_PROVISIONS, "R0250", "C0020"), _cells(_SCR, "R0460", "C0100")),
    ("Excess of assets", _cells(_SHEET, "R1000", "C0010"), _cells(_FUNDS, "R0720 R0730 R0760", "C0060")),
    ("Basic own funds", _cells(_MEASURES, "R0020", "C0010"), _cells(_FUNDS, "R0010 R0070 R0130 R0140 R0160", "C0010")),
    ("Subordinated debt", _cells(_SHEET, "R0870", "C0010"), _cells(_FUNDS, "R0140", "C0010")),
    ("Eligible own funds", _cells(_MEASURES, "R0050", "C0010"), _cells(_FUNDS, "R0540", "C0020 C0030 C0040 C0050")),
    ("Gross basic SCR", _cells(_SCR, "R0100", "C0040"), _cells(_SCR, _MODULES, "C0040")),
    ("Net basic SCR", _cells(_SCR, "R0100", "C0030"), _cells(_SCR, _MODULES, "C0030")),
    ("SCR from its terms", _cells(_FUNDS, "R0580", "C0010"),
        _cells(_SCR, "R0100", "C0040") + _cells(_SCR, "R0130 R0140 R0150", "C0100")),
    ("SCR behind the MCR", _cells(_MCR, "R0310", "C0070"), _cells(_SCR, "R0220", "C0100")),
    ("MCR", _cells(_MCR, "R0400", "C0070"), _cells(_FUNDS, "R0600", "C0010")),
)
# fmt: on


def cross_checks(templates: Mapping[str, Sequence[Row]]) -> Iterator[Check]:
    """Calculate both sides of each identity. An empty cell counts as zero."""
    amounts = {
        f"{name} {row.code} {column}": amount
        for name, rows in templates.items()
        for row in rows
        for column, amount in row.cells.items()
    }
    for subject, *sides in _IDENTITIES:
        left, right = (sum(amounts.get(cell, 0.0) for cell in side) for side in sides)
        yield Check(subject, " = ".join(" + ".join(side) for side in sides), left, right)
