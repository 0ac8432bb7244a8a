"""`alm explain`."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Annotated, Any

import typer

from scenarios.commands.options import ON_A_CASE, CaseName, Shared, gives_a_run
from scenarios.common.findings import InputError
from scenarios.common.terminal import say, show_table
from scenarios.runs.run import Run

_YEARS_ACROSS = 5


@gives_a_run(*ON_A_CASE)
def command(
    shared: Shared,
    case: CaseName = "reference",
    path: Annotated[int, typer.Option("--path", metavar="N", help="The path, counted from 1.")] = 1,
    year: Annotated[
        int | None, typer.Option("--year", min=0, help="Print only this year, beside the one before.")
    ] = None,
    model_point: Annotated[
        list[str] | None,
        typer.Option(
            "--model-point",
            metavar="ID",
            help="Show the formula of dynamic lapses for this model point, and not the three largest. Repeatable.",
        ),
    ] = None,
) -> None:
    """Show one path's accounts and management decisions, year by year and step by step."""
    from scenarios.tasks.explanation import explain

    run = explain(case, shared.overrides, path=path, model_points=model_point or ())
    if year is not None and year >= len(run["years"]):
        raise InputError(f"--year {year}: this path ends in year {len(run['years']) - 1}.")
    shared.deliver(run, partial(_show, only=year), only_if_asked=True)


def _show(run: Run, only: int | None) -> None:
    years = run["years"]
    money = "z,.0f" if abs(years[0]["market_value"]) >= 1e6 else "z,.2f"
    say(f"{run['case']}, path {run['path']}. Lines that are zero in the years shown are left out.")
    for key, text in run["formulas"].items():
        say(f"Formula {key}: {' '.join(text.split())}")
    pages = [years[start : start + _YEARS_ACROSS] for start in range(0, len(years), _YEARS_ACROSS)]
    for page in pages if only is None else [years[max(only - 1, 0) : only + 1]]:
        rows, step = [], None
        for item in run.tables["items"].itertuples():
            if any(year[item.name] for year in page):
                if item.step != step:
                    rows.append([step := item.step, *[""] * len(page)])
                form = {"deflator": ".4f", "below_guarantee": ".0f"}.get(
                    item.name, {"rate": "z.2%", "years": ".1f"}.get(item.nature, money)
                )
                rows.append([f"  {item.meaning}", *(format(year[item.name], form) for year in page)])
        say()
        show_table([*rows, *_formula_rows(page)], ["Year", *(str(year["year"]) for year in page)])
        for year in page if only is None else page[-1:]:
            for position, decision in enumerate(year["decisions"]):
                say(f"\n  Year {year['year']:<3} {decision}" if position == 0 else f"{'':11}{decision}")
    if values := run["present_values"]:
        best_estimate, pvfp = (format(values[name], money) for name in ("best_estimate", "pvfp"))
        say(f"\nOn this path, the best estimate is {best_estimate} and the PVFP {pvfp}.")


def _formula_rows(years: Sequence[Mapping[str, Any]]) -> Iterator[list[str]]:
    """For each formula and subject, what it read and gave in these years."""
    shown: dict[str, dict[str, list[str]]] = {}
    for column, year in enumerate(years):
        for each in year["formulas"]:
            lines = shown.setdefault(f"Formula {each['formula']}, for {each['subject']}", {})
            for name, value in (each["inputs"] | {"Result": each["result"], "Applied": each["applied"]}).items():
                is_rate = name not in ("year", "age", "seniority") and not name.startswith("product")
                lines.setdefault(name, [""] * len(years))[column] = format(value, "z.3%" if is_rate else "g")
    for heading, lines in shown.items():
        yield [heading, *[""] * len(years)]
        yield from ([f"  {name}", *cells] for name, cells in lines.items())
