"""The whole Solvency II calculation, against one valuation."""

from collections.abc import Iterator

from benchmarks.measure import Row, command_cost

ALONE = ("--set", "solvency.compare_regimes=false", "--set", "solvency.compare_without_va=false")


def rows() -> Iterator[Row]:
    works = {
        "`alm solvency` against `alm value`: both regimes, without the VA, report and templates": ((), ()),
        "The same, both with `--no-report`": (("--no-report",), ()),
        "The same, under one regime and with the VA only": (("--no-report",), ALONE),
    }
    values = {shared: command_cost("value", "--out", "run", *shared) for shared in ((), ("--no-report",))}
    for work, (shared, own) in works.items():
        whole, value = command_cost("solvency", "--out", "run", *shared, *own).seconds, values[shared].seconds
        yield Row(work, f"{whole:.2f} s against {value:.2f} s: {whole / value:.2f}×", "at most 4×", whole <= 4 * value)
