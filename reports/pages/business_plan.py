"""The report on a business plan, which is a book projected on real-world scenarios."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from reports.kit import COLOURS, Bars, Custom, Document, Headline, Histogram, Lines, Section, Table, money_format, show
from reports.real_world import SCENARIO_LABELS, described, fan, parameter_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Columns = dict[str, str | tuple[str, str]]

_OUTCOMES = {
    "first_year_result": "First year's result",
    "total_result": "Sum of results",
    "gain": "Shareholder's gain",
    "injections": "Capital injected",
}
_YEARLY = {
    "financial_income": "Financial income",
    "interest": "Interest",
    "result": "Result",
    "pm": "PM",
    "ppe": "PPE",
    "pre": "PRE",
    "book_value": "Book value",
    "market_value": "Market value",
}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    money, simulation, ci95 = money_format(summary["market_value"]), summary["simulation"], summary["ci95"]
    level, scenarios = f"{summary['confidence'] * 100:g}%", summary["scenarios"]
    own = summary["allocations"][0]
    source = f"{scenarios['title']} scenarios" if scenarios else "the case's ready table"
    return Document(
        f"Business plan: {summary['case']}",
        f"{simulation['paths']:,} paths of {source}, over {simulation['horizon']} years. Amounts are not discounted.",
        headlines=[
            Headline("Sum of results", summary["total_result"], money, half_width=ci95["total_result"]),
            Headline("Shareholder's gain", summary["gain"], money, half_width=ci95["gain"], note="With the exit value"),
            Headline("Chance of an injection", summary["injection_chance"], ".1%", half_width=ci95["injection_chance"]),
            Headline(f"TVaR {level} of the gain", own["tvar"], money, half_width=own["tvar_ci95"], note="As a loss"),
            Headline("Mean served rate", summary["served_rate"], ".2%", half_width=ci95["served_rate"]),
        ],
        sections=[
            _plan(tables, money),
            _injections(summary, tables, money),
            _risk(summary, tables, money, level),
            _allocations(tables["allocations"], money, level),
            Section(
                "The scenarios",
                [
                    *(described(scenarios) if scenarios else ()),
                    *(fan(label, tables["fans"], quantity) for quantity, label in SCENARIO_LABELS.items()),
                    parameter_table(tables["parameters"]) if scenarios else None,
                ],
            ),
        ],
        sheets=[Table("All mean accounts", tables["yearly"])],
    )


def _plan(tables: Mapping[str, pd.DataFrame], money: str) -> Section:
    fans = tables["fans"]
    columns: Columns = {"year": ("Year", "d"), **{name: (label, money) for name, label in _YEARLY.items()}}
    return Section(
        "The plan",
        [
            fan("Result", fans, "result", money),
            fan("Served rate", fans, "served_rate", ".2%"),
            fan("Profit-sharing reserve (PPE)", fans, "ppe", money),
            fan("Unrealised gains / book value", fans, "unrealised_gain_rate"),
            Table("Mean accounts", tables["yearly"], columns),
        ],
    )


def _injections(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], money: str) -> Section:
    yearly, text = (
        tables["yearly"][1:],
        "The shareholder pays in each year's loss, whatever was paid out earlier. ",
    )
    if not summary["injection_chance"]:
        return Section("Capital injections", [text + "That happens on no path."])
    text += (
        f"That happens on {show(summary['injection_chance'], '.1%')} of the paths, where the injections add up to "
        f"{show(summary['injections_if_any'], money)} on average."
    )
    chances = {"injection_chance": "In the year", "injection_chance_to_date": "In the year or before"}
    charts = [
        Lines("Chance of an injection", yearly, "year", chances, format=".1%", x_format="d", x_label="Year"),
        Bars("Mean injection", yearly, "year", {"injection": "Over all paths"}, format=money, x_label="Year"),
    ]
    return Section("Capital injections", [text, *charts])


def _risk(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame], money: str, level: str) -> Section:
    text = (
        "The shareholder's gain is the sum of results plus the exit value: what liquidation at the end of the plan "
        "would leave beyond the opening own funds. VaR and TVaR are losses measured from zero, so a negative one is "
        "a profit. Their intervals are at 95%."
    )
    labels = {"var": "VaR", "var_low": "From", "var_high": "To", "tvar": "TVaR", "tvar_ci95": "±"}
    columns: Columns = {
        "of": "",
        "confidence": ("Level", ".1%"),
        **{key: (label, money) for key, label in labels.items()},
    }
    marks = {"Mean": summary["gain"], f"VaR {level}": -summary["allocations"][0]["var"]}
    return Section(
        "Value at risk",
        [
            text,
            Table("VaR and TVaR", tables["risk"].replace({"of": _OUTCOMES}), columns, wide=False),
            Histogram("Shareholder's gain", tables["paths"], {"gain": "Gain"}, marks=marks, x_format=money),
        ],
    )


def _allocations(allocations: pd.DataFrame, money: str, level: str) -> Section:
    text = (
        "Each allocation is reached by the sales and purchases of the first year, and runs on the same paths. "
        "An allocation is efficient when no other has a higher mean gain with the same or a lower TVaR."
    )
    columns: Columns = {
        "name": "Allocation",
        **{name: (name.capitalize(), ".0%") for name in ("cash", "equity", "bonds", "property")},
        "gain": ("Gain", money),
        "delta_gain": ("Change", "+" + money),
        "delta_ci95": ("±", money),
        "deviation": ("Standard deviation", money),
        "tvar": (f"TVaR {level}", money),
        "injection_chance": ("Chance of injection", ".1%"),
        "served_rate": ("Served rate", ".2%"),
        "efficient": "Efficient",
    }
    chart = Custom(
        "Return and risk",
        allocations[["name", "tvar", "gain"]],
        partial(_paint_allocations, allocations),
        x_label=f"TVaR {level} of the gain",
        y_label="Mean gain",
        format=money,
        x_format=money,
        wide=True,
    )
    return Section("Asset allocations", [text, Table("Allocations", allocations, columns), chart])


def _paint_allocations(allocations: pd.DataFrame, axes: "Axes") -> None:
    for place, (name, risk, gain) in enumerate(allocations[["name", "tvar", "gain"]].to_numpy()):
        axes.plot(risk, gain, "o", color=COLOURS[place > 0], markersize=7)
        axes.annotate(name, (risk, gain), xytext=(7, 4), textcoords="offset points")
    axes.margins(0.15)
