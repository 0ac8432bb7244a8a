"""The findings and stand-ins of several valuations, as those of one run."""

import re
from collections.abc import Iterable, Mapping

from esg.findings import Finding, in_order
from scenarios.chain import Inputs
from scenarios.chain.market import QUOTE_KEYS, stand_in

_FIGURE = re.compile(r"[-+−]?\d[\d,]*(\.\d+)?(e[-+]\d+)?")
_MOST_NAMES = 3


def across(cases: Mapping[str, Iterable[str]], base: str | None = None) -> list[Finding]:
    """Give each finding once, after the names of its cases, unless it concerns the `base` or all the cases.

    When several findings differ only in their figures, only the first one and the one with the largest amount are kept.
    """
    kinds: dict[tuple[str, str, str], dict[str, list[Finding]]] = {}
    for name, findings in cases.items():
        for finding in in_order(findings):
            kind = finding.level, finding.code, _FIGURE.sub("#", finding)
            kinds.setdefault(kind, {}).setdefault(name, []).append(finding)
    said = []
    for found in kinds.values():
        largest = max(found, key=lambda name: max(abs(finding.amount or 0) for finding in found[name]))
        first = found[next(iter(found))]
        spoken = [first] if found[largest] == first else [first, found[largest]]
        others = [name for name in found if found[name] not in spoken]
        for findings in spoken:
            names = [name for name in found if found[name] == findings]
            before = "" if base in names or len(names) == len(cases) else f"{_few(names)}: "
            after = f" The same holds, with other figures, for {_few(others)}." if others and findings is first else ""
            said += [Finding(before + each + after, each.level, each.code, each.amount) for each in findings]
    return in_order(said)


def stand_ins(*cases: Inputs) -> list[str]:
    """The quotes that are of another day than the valuation, in any of these cases."""
    quoted = [inputs.case for inputs in cases if inputs.market is not None]
    return [
        f"market.{key}"
        for key in QUOTE_KEYS
        if any((source := getattr(case.market, key)) and stand_in(source, case) for case in quoted)
    ]


def _few(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    listed = ", ".join(f'"{name}"' for name in names[:_MOST_NAMES])
    return f"{listed} and {more} more" if more > 0 else listed
