"""The report on a yield curve, its fit to the quotes, and the curves compared with it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Block, Document, Headline, Lines, Scatter, Section, Table, facts, label_of

_PARAMETERS = {
    "ufr": ("Ultimate forward rate", ".3%"),
    "market_ufr": ("Market UFR used", ""),
    "alpha": ("α", ".6f"),
    "cra": ("Credit risk adjustment", ".3%"),
    "va": ("Volatility adjustment", ".3%"),
    "last_liquid_point": ("Last liquid point, years", ".4g"),
    "convergence_point": ("Convergence point, years", ".4g"),
    "first_smoothing_point": ("First smoothing point, years", ".4g"),
    "last_liquid_forward": ("Last liquid forward, continuous", ".4%"),
    "speed": ("Speed of convergence", ".1%"),
    "last_maturity": ("Last quote, years", ".4g"),
    "decay": ("Decay a, the continuous rate at infinity", ".3%"),
    "knot": ("Knot, years", ".2f"),
    "scale": ("Scale λ₁, years", ".3f"),
    "second_scale": ("Scale λ₂, years", ".3f"),
    "errors": ("Errors minimised in", ""),
    "price_ufr": ("Price UFR", ".3%"),
    "yield_ufr": ("Yield UFR", ".3%"),
    "forward_ufr": ("Forward UFR", ".3%"),
}
_QUOTED_AS = {"swap": "Par rate", "zero": "Zero rate", "bond": "Yield to maturity"}
_KEY_MATURITIES = [1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 100, 150]
_RATE_COLUMNS: dict[str, str | tuple[str, str]] = {
    "maturity": ("Years", "d"),
    "rate": ("Spot", ".3%"),
    "forward": ("Forward", ".3%"),
    "par": ("Par", ".3%"),
    "discount_factor": ("Discount", ".5f"),
}


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    rates, fit = summary["rates"], summary["fit"]
    headlines = [Headline(f"Spot rate, {years} years", rates[years - 1], ".3%") for years in (10, 20, 60)]
    if fit:
        in_price = f"; {fit['price_rmse']:.3f} per 100 in price" if "price_rmse" in fit else ""
        headlines.append(
            Headline("Fit, RMSE in bp", fit["rmse_bp"], ".2f", note=f"On {fit['quotes']} quotes{in_price}")
        )
    return Document(
        f"Yield curve: {summary['method']}",
        subtitle(summary),
        headlines=headlines,
        sections=[curve_section(summary, tables), _comparison(summary, tables["drawn"]), _fit(summary, tables)],
        sheets=curve_sheets(tables),
    )


def subtitle(summary: Mapping[str, Any]) -> str:
    return ", ".join(filter(None, [summary["file"], summary["date"]]))


def curve_section(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Section:
    drawn, curve, parameters = tables["drawn"], tables["curve"], summary["parameters"]
    chart = Lines(
        "Spot and forward rates",
        drawn[drawn["curve"] == summary["method"]],
        "maturity",
        {"rate": "Spot", "forward": "One-month forward"},
        levels={} if parameters.get("ufr") is None else {"UFR": parameters["ufr"]},
        x_label="Years",
        format=".2%",
        caption="Annually compounded.",
        wide=True,
    )
    key_rates = curve[curve["maturity"].isin(_KEY_MATURITIES)]
    table = Table(
        "Key rates",
        key_rates,
        _RATE_COLUMNS,
        wide=False,
        caption="Each forward rate is for the year that ends at that maturity.",
    )
    return Section("The curve", [summary["description"], chart, table, _parameters(parameters)])


def curve_sheets(tables: Mapping[str, pd.DataFrame]) -> list[Table]:
    monthly = {"month": ("Month", "d"), "maturity": ("Years", ".4f"), "rate": ("Zero rate", ".5%")}
    sheets = [
        Table("Yearly rates", tables["curve"], _RATE_COLUMNS),
        Table("Monthly zero rates", tables["monthly"], monthly, caption="Annually compounded."),
    ]
    return sheets + ([Table("Qb vector", tables["qb"])] if "qb" in tables else [])


def _parameters(parameters: Mapping[str, Any]) -> Table:
    rows: dict[str, Any] = {}
    for name, value in parameters.items():
        if name == "weights":
            rows |= {f"Weight at {maturity:g} years": (weight, ".1%") for maturity, weight in value}
        elif isinstance(value, list | tuple):
            rows |= {f"Coefficient {name}{index}": (each, ".6g") for index, each in enumerate(value)}
        else:
            label, shown = _PARAMETERS.get(name, (label_of(name), ".3%" if isinstance(value, float) else ""))
            rows[label] = (value, shown)
    return facts("Parameters", rows)


def _comparison(summary: Mapping[str, Any], drawn: pd.DataFrame) -> Section | None:
    if not summary["compared"]:
        return None
    labels = {label: label for label in drawn["curve"].unique()}
    blocks: list[Block] = []
    for name, title in ("rate", "Spot rates compared"), ("forward", "Forward rates compared"):
        wide = drawn.pivot(index="maturity", columns="curve", values=name).reset_index()
        blocks.append(Lines(title, wide, "maturity", labels, x_label="Years", format=".2%"))
    curves = pd.DataFrame(
        {"label": label, "description": built["description"], "rmse_bp": (built["fit"] or {}).get("rmse_bp")}
        | {f"rate_{years}": built["rates"][years - 1] for years in (20, 60)}
        for label, built in zip(labels, [summary, *summary["compared"]], strict=True)
    )
    columns: dict[str, str | tuple[str, str]] = {
        "label": "Curve",
        "description": "Construction",
        "rmse_bp": ("RMSE, bp", ".2f"),
        "rate_20": ("20 years", ".3%"),
        "rate_60": ("60 years", ".3%"),
    }
    return Section("Comparison", [*blocks, Table("Curves compared", curves, columns)])


def _fit(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Section | None:
    if not summary["fit"]:
        return None
    fit, kind = tables["fit"], summary["fit"]["kind"]
    adjusted = summary["parameters"].get("cra") or summary["parameters"].get("va")
    columns: dict[str, str | tuple[str, str]] = {
        "id": "Bond",
        "maturity": ("Years", ".2f"),
        "coupon": ("Coupon", ".3%"),
        "accrued": ("Accrued", ".3f"),
        "price": ("Clean price", ".3f"),
        "fitted_price": ("Fitted price", ".3f"),
        "price_error": ("Price error", "+.3f"),
        "quoted": (_QUOTED_AS[kind], ".4%"),
        "fitted": ("On the curve", ".4%"),
        "error_bp": ("Error, bp", "+.2f"),
        "used": "Used",
    }
    series = {"fitted": "On the curve", "quoted": "Quoted"}
    errors = Scatter(
        "Error on each quote",
        fit,
        "maturity",
        {"error_bp": "Curve less quote"},
        x_label="Years",
        y_label="bp",
        format=".1f",
    )
    visible = fit["error_bp"].abs().max() >= 0.005
    return Section(
        "Fit to the quotes",
        [
            "The quotes are net of the credit risk adjustment, and the curve excludes the VA." if adjusted else None,
            Lines(
                _QUOTED_AS[kind],
                fit,
                "maturity",
                series,
                dots=["quoted"],
                x_label="Years",
                format=".2%",
                wide=not visible,
            ),
            errors if visible else None,
            Table(
                "Quotes",
                fit,
                {name: heading for name, heading in columns.items() if name in fit},
                row_styles=["" if used else "muted" for used in fit["used"]],
                page_rows=100,
            ),
        ],
    )
