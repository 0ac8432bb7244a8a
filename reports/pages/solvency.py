"""The Solvency II report: the SCR by module, own funds, the risk margin, and the effect of the 2027 rules."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Bars, Document, Headline, Lines, Note, Section, Table, Waterfall, label_of, money_format, show
from reports.sections.hedging import derivatives_section
from reports.sections.templates import template_sheets
from reports.sections.wording import subtitle

Summary = Mapping[str, Any]
Tables = Mapping[str, pd.DataFrame]

_INDENT = "\u2003"
_NAMES = {
    "bscr": "Basic SCR",
    "operational": "Operational risk",
    "adjustment_provisions": "Absorbed by benefits",
    "adjustment_tax": "Absorbed by tax",
    "scr": "SCR",
    "mcr": "MCR",
    "health_slt": "Health SLT",
    "health_non_slt": "Health non-SLT",
    "health_non_slt_lapse": "Health non-SLT lapse",
    "health_premium_reserve": "Health premium and reserve",
    "default": "Counterparty default",
    "default_type1": "Default of type 1 exposures",
    "default_type2": "Default of type 2 exposures",
    "equity_type1": "Type 1 equity",
    "equity_type2": "Type 2 equity",
    "non_life": "Non-life",
    "intangible": "Intangible assets",
    "long_term_care": "Long-term care",
    "unit_linked": "Unit-linked",
}
_RULES = {"current": "rules in force until 29 January 2027", "2027": "rules from 30 January 2027"}
_BALANCE_ROWS = {  # of S.02.01, each with its indent
    **dict.fromkeys(("R0040", "R0080", "R0090", "R0100", "R0140", "R0150", "R0190", "R0220", "R0360", "R0410"), 0),
    **dict.fromkeys(("R0560", "R0610", "R0650", "R0690", "R0780", "R0790", "R0800", "R0850", "R0880"), 0),
    **dict.fromkeys(("R0580", "R0590", "R0630", "R0640", "R0670", "R0680", "R0710", "R0720"), 1),
    **dict.fromkeys(("R0500", "R0900", "R1000"), 0),
}


def build(summary: Summary, tables: Tables) -> Document:
    title, rules = f"Solvency II: {summary['case']}", _RULES[summary["regime"]]
    if "modules" not in tables:
        money = money_format(tables["published"]["published"].abs().max())
        headlines = _headlines(summary, money)
        return Document(title, f"Published amounts, {rules}", headlines=headlines, sections=[_published(tables, money)])
    money = money_format(summary["market_value"])
    return Document(
        title,
        f"{subtitle(summary)} · {rules}",
        headlines=_headlines(summary, money),
        sections=[
            _capital(summary, tables, money),
            derivatives_section(summary, tables, money),
            _balance_sheet(summary, tables, money),
            _risk_margin(summary, tables, money),
            _regimes(summary, tables, money),
            _published(tables, money),
        ],
        sheets=[*template_sheets(tables, money), Table("Every risk", tables["modules"])],
    )


def _name(key: str) -> str:
    return _NAMES.get(key, label_of(key))


def _headlines(summary: Summary, money: str) -> list[Headline]:
    def headline(key: str, label: str, form: str = money, **options: Any) -> Headline:
        return Headline(label, summary[key], form, half_width=summary.get("ci95", {}).get(key) or None, **options)

    without = summary.get("without_va")
    note = f"{show(without['ratio'], '.1%')} without the VA" if without else ""
    headlines = [
        headline("ratio", "Solvency ratio", ".1%", note=note, tone="bad" if (summary["ratio"] or 1) < 1 else "plain"),
        headline("own_funds", "Eligible own funds"),
        headline("scr", "SCR"),
        headline("mcr", "MCR"),
        headline("risk_margin", "Risk margin"),
    ]
    return [item for item in headlines if item.value is not None]


def _capital(summary: Summary, tables: Tables, money: str) -> Section:
    modules, template = tables["modules"], tables["s_25_01"].set_index("row")
    top = modules[modules["parent"].isin(["diversified", "bscr"]) & (modules["name"] != "diversified")]
    top = top[top["gross"] > 0]
    steps = [*zip(top["label"], top["gross"], strict=True), ("Diversification", template["C0040"]["R0060"])]
    steps += [
        (_name(key), summary[key]) for key in ("bscr", "operational", "adjustment_provisions", "adjustment_tax", "scr")
    ]
    build_up = pd.DataFrame(steps, columns=["step", "amount"])

    closed = set(modules["name"][modules["status"] != "calculated"])
    tree = modules[~modules["parent"].isin(closed) & (modules["name"] != "diversified")]
    tree = tree.assign(
        label=[
            _INDENT * max(depth - 1, 1) + text if depth else text
            for depth, text in zip(tree["depth"], tree["label"], strict=True)
        ]
    )
    tree = tree.assign(status=tree["status"].replace({"calculated": ""}))
    tree.loc[tree["status"] == "no exposure", ["gross", "net"]] = None
    columns: dict[str, Any] = {"label": "Risk", "gross": ("Gross", money), "net": ("Net", money)}
    columns |= {"net_ci95": ("± 95%", money)} if tree["net_ci95"].any() else {}
    styles = [_tree_style(*row) for row in zip(tree["depth"], tree["status"], tree["gross"], strict=True)]
    missing = modules[modules["note"] != ""]
    gaps = [f"{_name(name).lower()} ({note})" for name, note in zip(missing["name"], missing["note"], strict=True)]
    move = {"up": "rise", "down": "fall"}[summary["rate_scenario"]]
    return Section(
        "Solvency capital requirement",
        [
            "Each scenario is a full revaluation on the same draws. A gross charge holds future discretionary benefits "
            f"at their value before the shock, {show(summary['discretionary_benefits'], money)}; a net charge lets "
            f"them change. Gross charge = net charge + the fall in future discretionary benefits. The {move} in rates "
            "is the scenario retained, which sets the market correlations.",
            Waterfall("From modules to SCR", build_up, "step", "amount", totals=(0, -5, -1), format=money),
            Table(
                "SCR tree",
                tree,
                columns | {"status": "", "article": "Article"},
                row_styles=styles,
                caption="DR is Delegated Regulation (EU) 2015/35, and Dir is Directive 2009/138/EC.",
            ),
            Note(
                f"Not modelled, and so absent from the SCR: {'; '.join([*gaps, 'reinsurance'])}.",
                "warning",
            ),
        ],
    )


def _tree_style(depth: int, status: str, gross: float | None) -> str:
    if depth < 3 and not status:
        return "total"
    return "muted" if pd.isna(gross) else ""


def _balance_sheet(summary: Summary, tables: Tables, money: str) -> Section:
    sheet = tables["s_02_01"]
    sheet = sheet[sheet["row"].isin(_BALANCE_ROWS) & sheet[["C0010", "C0020"]].fillna(0).any(axis=1)]
    sheet = sheet.assign(label=sheet["row"].map(_BALANCE_ROWS).map(lambda depth: _INDENT * depth) + sheet["label"])
    funds = tables["s_23_01"]
    funds = funds[funds["C0010"].fillna(0).ne(0) & ~funds["row"].isin(["R0500", "R0510"])]
    lines = tables["lines"].assign(line=tables["lines"]["line"].map(_name))
    amounts = ("statutory", "guaranteed", "discretionary", "expenses", "premiums", "best_estimate", "risk_margin")
    return Section(
        "Balance sheet and own funds",
        [
            Table(
                "Balance sheet",
                sheet,
                {"label": "", "C0010": ("Solvency II", money), "C0020": ("Statutory", money)},
                row_styles=["total" if row in ("R0500", "R0900", "R1000") else "" for row in sheet["row"]],
                wide=False,
                caption="Statutory provisions include the PPE and the PRE. The capitalisation reserve is equity.",
            ),
            Table(
                "Own funds",
                funds,
                {"label": "", "C0010": "Amount"},
                row_formats=[".1%" if label.endswith("ratio") else money for label in funds["label"]],
                row_styles=["total" if row in ("R0290", "R0620") else "" for row in funds["row"]],
                wide=False,
                caption="The workbook holds the tiers, and EIOPA's templates with their codes.",
            ),
            Table("Provisions by line", lines, {"line": "Line"} | {name: (label_of(name), money) for name in amounts}),
        ],
    )


def _risk_margin(summary: Summary, tables: Tables, money: str) -> Section:
    run_off, drivers = tables["run_off"], tables["drivers"].map(_name)
    series = {"scr": "SCR"} | {name: _name(name) for name in run_off if name not in ("year", "scr")}
    cost = summary.get("cost_of_capital")
    method = (
        "The risk margin is the cost of holding the SCR of an insurer that takes over the policies and avoids market "
        "risk. For each line of business, each sub-risk's charge runs off in proportion to its driver, shown below. "
        "The charges are then aggregated in each future year."
    )
    if summary.get("risk_margin_without_va"):
        method += " These charges are calculated without the volatility adjustment."
    return Section(
        "Risk margin",
        [
            method,
            Lines("Future capital", run_off, "year", series, x_label="Year", y_label="Net charge", format=money),
            Table("Drivers", drivers, wide=False),
            None
            if cost is None
            else f"The cost of holding the whole SCR, market risk included, lowers the VIF by {show(cost, money)}.",
        ],
    )


def _regimes(summary: Summary, tables: Tables, money: str) -> Section:
    titles = {"current": "Curves in force", "2027": "Curves of 2027"}
    curves = [_curves(titles.pop(summary["regime"]), tables["curves"], summary["curve"])]
    if "walk" not in tables:
        return Section("Curves", curves)
    curves += [_curves(title, tables["other_curves"]) for title in titles.values()]
    walk = tables["walk"]
    before, after = (f"{va * 1e4:g} bp" for va in walk["va"].iloc[[0, -1]])
    if not walk["va"].any():
        adjustment = ""
    elif before != after:
        adjustment = f" The VA goes from {before} to {after} with the curve."
    else:
        adjustment = (
            f" The VA stays at {before}: from 2027 it is each insurer's own, and solvency.other_regime_va sets it."
        )
    moves = walk.assign(change=walk["ratio"].diff().fillna(walk["ratio"]))[["step", "change"]]
    moves.loc[len(moves)] = ["Rules of 2027", walk["ratio"].iloc[-1]]
    columns = {name: (_name(name), money) for name in ("best_estimate", "risk_margin", "own_funds", "bscr", "scr")}
    return Section(
        "From today's rules to those of 2027",
        [
            "The same book and market are valued with one rule changed at a time. Each row keeps the changes above "
            f"it, so the size of a step depends on the order.{adjustment}",
            Waterfall("Walk of the ratio", moves, "step", "change", format=".1%"),
            Table(
                "Walk between regimes", walk, {"step": "After the change of"} | columns | {"ratio": ("Ratio", ".1%")}
            ),
            *curves,
        ],
    )


def _curves(title: str, table: pd.DataFrame, caption: str = "") -> Lines:
    series = {"used": "Valuation", "interest_up": "Rise", "interest_down": "Fall"}
    series |= {} if table["basic"].equals(table["used"]) else {"basic": "Without the VA"}
    return Lines(title, table, "maturity", series, dashed=["basic"], x_label="Maturity", format=".1%", caption=caption)


def _published(tables: Tables, money: str) -> Section | None:
    if "published" not in tables:
        return None
    table = tables["published"]
    columns = {"label": "", "published": "Published", "recomputed": "From its parts", "gap": "Gap", "own": "This case"}
    formats = [".1%" if name == "ratio" else money for name in table["name"]]
    table = table.assign(label=table["name"].map(_name))
    modules = table[table["name"].isin(["market", "default", "life", "health", "non_life", "bscr", "scr"])]
    modules = modules.assign(published=modules["published"].fillna(modules["recomputed"]))
    series = {name: columns[name] for name in ("published", "own") if name in table}
    return Section(
        "Published amounts",
        [
            "Each published total is recalculated from the published amounts one level below it.",
            Table(
                "Published",
                table,
                {name: label for name, label in columns.items() if name in table},
                row_formats=formats,
                wide=False,
            ),
            Bars("Published modules", modules, "label", series, horizontal=True, format=money)
            if len(modules)
            else None,
        ],
    )
