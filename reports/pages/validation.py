"""The report on the validation tests of a scenario table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import (
    Block,
    Document,
    Fan,
    Fold,
    Headline,
    HeatMap,
    Lines,
    Note,
    Scatter,
    Section,
    Table,
    label_of,
    show,
)
from reports.sections.market import Tables, calibration_section, inputs_section, market_sheets, pair_label, yearly_fan
from reports.sections.wording import subtitle

_QUANTITIES = {
    "rate_1y": ("The 1-year zero rate", ".2%"),
    "rate_10y": ("The 10-year zero rate", ".2%"),
    "equity": ("Equity, total return", "g"),
    "property": ("Property, total return", "g"),
    "inflation": ("The price index", ".2f"),
}
_SHOWN_SERIES = ("Deflator", "10-year bond", "Equity", "Property")
_VOLATILITIES = {"simulated": "Simulated", "model": "Model", "market": "Market"}


def build(summary: Mapping[str, Any], tables: Tables) -> Document:
    own = {name.removeprefix("validation_"): rows for name, rows in tables.items() if name.startswith("validation_")}
    failed = [test["name"] for test in summary["tests"] if not test["passed"]]
    limit = show(summary["criteria"]["explosive_rate"], ".0%")
    return Document(
        f"Validation of the scenarios: {summary['table'] or summary['case']}",
        subtitle(summary),
        headlines=[
            Headline(
                "Verdict", "Failed" if failed else "Passed", note=", ".join(failed), tone="bad" if failed else "good"
            ),
            Headline("Tests run", len(summary["tests"]), "d", note=f"{len(summary['not_run'])} not run"),
            Headline("Negative 1-year rates", summary["negative_share"], ".1%", note="Of paths, in an average year"),
            Headline("Explosive paths", summary["explosive_share"], ".1%", note=f"A zero rate passes {limit}"),
        ],
        sections=[
            _verdicts(summary),
            _martingales(own["martingales"]),
            Section("Options", [*_swaptions(own.get("swaptions")), *_calls(own.get("calls"))]),
            _correlations(own["correlations"]),
            _distributions(own["fans"], own["yearly"], limit),
            None if summary["table"] else calibration_section(summary, tables),
            inputs_section(tables),
        ],
        sheets=[*(Table(f"All {name}".replace("_", " "), rows) for name, rows in own.items()), *market_sheets(tables)],
    )


def _verdicts(summary: Mapping[str, Any]) -> Section:
    rows = [test | {"verdict": "Passed" if test["passed"] else "Failed"} for test in summary["tests"]]
    rows += [
        {"name": test["name"], "verdict": "Not run", "detail": label_of(test["reason"])} for test in summary["not_run"]
    ]
    columns: dict[str, Any] = {"name": "Test", "verdict": "Verdict", "against": "Against"}
    columns |= {
        "detail": "Largest error for its allowance",
        "points": ("Figures", ",.0f"),
        "usage": ("Allowance used", ".0%"),
    }
    styles = [{"Passed": "", "Failed": "bad", "Not run": "muted"}[row["verdict"]] for row in rows]
    frame = pd.DataFrame(rows).assign(name=[label_of(row["name"]) for row in rows])
    criteria = summary["criteria"]
    imported_limit = model_limit = ""
    if "market_limit" in criteria:
        limit = f"{criteria['market_limit']:.0%} of the volatility"
        imported_limit, model_limit = f", up to {limit}", f", and may not pass {limit} at the money"
    if summary["table"]:
        tolerances = (
            f"The table is imported, so options are judged against the market: the root mean square error at the money "
            f"may be {criteria['market_volatility']:.0%} of the volatility, or that of the case's own model"
            f"{imported_limit}. "
            f"Correlations may lie {criteria['target_correlation']:g} from their targets."
        )
    else:
        tolerances = (
            f"Options are judged against the model, within {criteria['swaption_bp']:g} bp for swaptions and "
            f"{criteria['call_volatility']:.2%} for calls, and correlations within {criteria['correlation']:g} of "
            "what the models can attain. The model's own gap to the market is under Calibration"
            f"{model_limit}."
        )
    rule = (
        "Each figure is allowed its sampling error and a tolerance. The margin for sampling error grows with the "
        "number of figures, so that the probability that a correct table fails any test is at most "
        f"{criteria['risk']:.1%}. Deflated assets have a tolerance of {criteria['martingale_bp']:g} bp of yield, and "
        f"the initial curve of {criteria['curve_bp']:g} bp. {tolerances}"
    )
    return Section("Verdicts", [Table("Tests", frame, columns, row_styles=styles), Note(rule)])


def _martingales(points: pd.DataFrame) -> Section:
    text = (
        "Each chart shows the error = mean deflated price / price in year 0 − 1. The dark band is the 95% interval "
        "of each year taken alone, so a correct table sometimes has an error larger than it. The pale band is the "
        "error that the test allows."
    )
    levels = points[points["statistic"] == "level"].assign(low=lambda rows: -rows["allowed"])
    charts = {
        series: Fan(
            f"Martingale test: {series}",
            rows,
            "year",
            {"error": "Error, with its 95% interval"},
            {"Allowed": ("low", "allowed")},
            half_widths={"error": "ci95"},
            format="+.2%",
            x_label="Year",
        )
        for series, rows in levels.groupby("series", sort=False)
    }
    others = [chart for series, chart in charts.items() if series not in _SHOWN_SERIES]
    returns = points[points["statistic"] == "mean return"].groupby("series", sort=False).tail(1)
    columns: dict[str, Any] = {"series": "Asset", "year": ("Years", "d"), "error": ("Mean return", "+.3%")}
    columns |= {"ci95": ("± 95%", ".3%"), "allowed": ("Allowed", ".3%")}
    caption = (
        "The deflated yearly return, averaged over paths and years, must be zero. This test detects a small drift."
    )
    return Section(
        "Martingales",
        [
            text,
            *(charts.get(series) for series in _SHOWN_SERIES),
            Fold("The other assets", "", others) if others else None,
            Table("Drifts", returns, columns, caption=caption, row_styles=_marked(returns)),
        ],
    )


def _marked(points: pd.DataFrame) -> list[str] | None:
    if "allowed" not in points:
        return None
    return ["bad" if abs(row.error) > row.allowed else "" for row in points.itertuples()]


def _volatility_chart(title: str, points: pd.DataFrame, x: str, **options: Any) -> Lines:
    series = {name: label for name, label in _VOLATILITIES.items() if points[name].notna().any()}
    intervals = {"simulated": "ci95"}
    return Lines(
        title, points.sort_values(x), x, series, dashed=["model"], dots=["market"], half_widths=intervals, **options
    )


def _swaptions(points: pd.DataFrame | None) -> list[Block]:
    if points is None:
        return []
    money, away = points[points["at_the_money"]], points[~points["at_the_money"]]
    tenor = min(money["tenor_years"], key=lambda years: abs(years - 10))
    axes: dict[str, Any] = {"y_label": "Normal volatility, bp", "format": ".1f"}
    reference = "model" if "allowed" in points else "market"
    grid: dict[str, Any] = {"x_label": "Tenor, years", "y_label": "Expiry, years", "format": "+.1f", "height": 3.0}
    line = money[money["tenor_years"] == tenor]
    simulated = {"simulated": "Simulated"}
    charts: list[Block] = [
        _volatility_chart(f"Swaptions on {tenor:g} years", line, "expiry_years", x_label="Expiry, years", **axes),
        HeatMap(f"Simulated less {reference}, bp", money, "tenor_years", "expiry_years", "error", **grid),
        Scatter("All swaptions", points, "market", simulated, diagonal=True, x_label="Market, bp", **axes),
    ]
    if len(away):
        middle = away.iloc[len(away) // 2]
        expiry, tenor = middle["expiry_years"], middle["tenor_years"]
        smile = points[(points["expiry_years"] == expiry) & (points["tenor_years"] == tenor)]
        axes["x_label"] = "Strike less the forward, bp"
        charts.append(_volatility_chart(f"Smile of the {expiry:g}y × {tenor:g}y", smile, "strike_offset_bp", **axes))
    return charts


def _calls(points: pd.DataFrame | None) -> list[Block]:
    if points is None:
        return []
    axes: dict[str, Any] = {"y_label": "Implied volatility", "format": ".2%"}
    money, last = points[points["at_the_money"]], points["maturity_years"].max()
    smile = points[points["maturity_years"] == last]
    return [
        _volatility_chart("Calls at the money", money, "maturity_years", x_label="Maturity, years", **axes),
        _volatility_chart(f"Calls of {last:g} years", smile, "moneyness", x_label="Strike over spot", **axes)
        if len(smile) > 1
        else None,
    ]


def _correlations(points: pd.DataFrame) -> Section | None:
    if points.empty:
        return None
    labels = {"target": "Target", "attained": "Attainable", "realised": "Realised", "error": "Gap"}
    columns: dict[str, Any] = {name: (label, "+.3f") for name, label in labels.items()}
    columns = {"pair": "Between"} | columns | {"allowed": ("Allowed", ".3f")}
    columns = {name: column for name, column in columns.items() if name in points}
    caption = (
        "These are correlations between unexpected yearly changes in rates and deflated log returns, averaged over "
        "the first 30 years."
    )
    named = points.assign(pair=points["pair"].map(pair_label))
    table = Table("Realised correlations", named, columns, caption=caption, row_styles=_marked(points))
    return Section("Correlations", [table])


def _distributions(fans: pd.DataFrame, yearly: pd.DataFrame, limit: str) -> Section:
    shares = {
        "negative_rate_1y": "Negative 1-year rate",
        "negative_rate_10y": "Negative 10-year rate",
        "explosive": f"A rate has passed {limit}",
    }
    shares = {name: label for name, label in shares.items() if name in yearly}
    volatilities = {"equity_volatility": "Equity", "property_volatility": "Property"}
    return Section(
        "Distributions",
        [
            *(
                yearly_fan(
                    _QUANTITIES[str(name)][0], fan, _QUANTITIES[str(name)][1], log_y=name in ("equity", "property")
                )
                for name, fan in fans.groupby("quantity", sort=False)
            ),
            Lines("Negative and explosive rates", yearly, "year", shares, format=".1%", x_label="Year"),
            Lines("Volatility of deflated returns", yearly, "year", volatilities, format=".1%", x_label="Year"),
        ],
    )
