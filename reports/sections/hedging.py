"""The derivatives and what they change, and the gaps between assets and liabilities."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Bars, Block, Lines, Note, Section, Table, facts, label_of, show, show_estimate

Summary = Mapping[str, Any]
Tables = Mapping[str, pd.DataFrame]

_FIGURES = {
    "vif": "VIF",
    "tvog": "Time value of guarantees",
    "interest_up": "Rise in rates, net",
    "interest_down": "Fall in rates, net",
    "equity": "Equity risk, net",
    "market": "Market risk, net",
    "default": "Counterparty default",
    "life": "Life risk, net",
    "bscr": "Basic SCR",
    "scr": "SCR",
    "own_funds": "Eligible own funds",
    "ratio": "Solvency ratio",
}
_SOLD = (
    "The other book has sold its derivatives for cash, at their value on the scenarios. The gain or loss on that sale "
    "is its first year's income. Both books run on the same paths."
)


def derivatives_section(summary: Summary, tables: Tables, money: str) -> Section | None:
    """Of a valuation or of a solvency run."""
    if "derivatives" not in tables:
        return None
    blocks = [_effect_in_words(summary, money), _gap(summary["derivatives"], money), _effect(tables, money)]
    return Section("Derivatives", [*blocks, _lines(tables["derivatives"], money), _counterparties(tables, money)])


def _effect_in_words(summary: Summary, money: str) -> Block:
    effects = {row["figure"]: row for row in summary.get("hedge_effect", ())}
    moves = [
        f"{'raise' if row['effect'] > 0 else 'lower'} the {name} by "
        + show_estimate(abs(row["effect"]), row.get("ci95"), money)
        for key, name in (("vif", "VIF"), ("tvog", "time value of guarantees"), ("scr", "SCR"))
        if (row := effects.get(key))
    ]
    text = f"Against the same book with its derivatives sold for cash, they {' and '.join(moves)}."
    if "tvog" in effects:
        text += (
            " The forward scenario has no volatility, so it leaves out their own time value, "
            f"{show(summary['derivatives']['time_value'], money)}. The time value of guarantees is thus net of the "
            "shareholder's part of it."
        )
    if "default" in effects and effects["default"]["effect"] < 0:
        text += (
            f" The default charge is {show(-effects['default']['effect'], money)} lower with them. That comes from "
            "spreading the exposure over more names than the one bank that holds the cash, and not from the hedge."
        )
    return text if moves else None


def _gap(totals: Summary, money: str) -> Block:
    if totals["gap"] is None:
        return None
    given, gap = totals["given_value"], totals["gap"]
    return Note(
        f"The inventory gives a market value of {show(given, money)}, and the scenarios give the same lines "
        f"{show(given + gap, money)}: a gap of {show(gap, money)}. Every figure here uses the value on the scenarios.",
        "warning",
    )


def _effect(tables: Tables, money: str) -> Block:
    if (effect := tables.get("hedge_effect")) is None:
        return None
    columns = {"figure": "", "hedged": "As held", "sold": "Sold for cash", "effect": "Effect of the hedge"}
    return Table(
        "What the hedge changes",
        effect.assign(figure=[_FIGURES.get(name, label_of(name)) for name in effect["figure"]]),
        columns | ({"ci95": "± 95%"} if "ci95" in effect else {}),
        row_formats=[".1%" if name == "ratio" else money for name in effect["figure"]],
        row_styles=["total" * (name in ("vif", "scr")) for name in effect["figure"]],
        caption=_SOLD,
    )


def _lines(lines: pd.DataFrame, money: str) -> Table:
    columns: dict[str, Any] = {"id": "Line"} if (lines["id"] != "").any() else {}
    columns |= {"kind": "Kind", "notional": ("Notional", money), "strike": ("Strike", ".2%")}
    columns |= {"maturity": ("Years left", ".1f"), "tenor": ("Tenor", ".0f"), "book_value": ("Book value", money)}
    columns |= {"market_value": ("On the scenarios", money), "ci95": ("± 95%", money)}
    if lines["given_value"].notna().any():
        columns |= {"given_value": ("Given", money), "gap": ("Gap", money)}
    shown = lines.assign(kind=lines["kind"].map(label_of), tenor=lines["tenor"].mask(lines["kind"].str.match("equity")))
    caption = "An option is worth its mean deflated pay-offs. A swap on the one-year rate is priced on the curve."
    return Table("Derivatives held", shown, columns, caption=caption)


def _counterparties(tables: Tables, money: str) -> Block:
    if (parties := tables.get("derivative_counterparties")) is None:
        return None
    amounts = ("market_value", "risk_mitigation", "collateral", "loss_given_default")
    return Table(
        "Counterparties of the derivatives",
        parties.replace({"counterparty": {"": "Not named"}, "rating": {"": "Unrated"}}),
        {"counterparty": "Counterparty", "rating": "Rating", **{name: (label_of(name), money) for name in amounts}},
        caption="Risk mitigation is the rise in the gross market charge if that counterparty's lines did not move.",
    )


def gaps_section(summary: Summary, tables: Tables, money: str) -> Section | None:
    if (flows := tables.get("liquidity_gap")) is None:
        return None
    durations = summary["durations"]
    labels = {
        "bonds": ("Bonds, years", ".1f"),
        "assets": ("All assets of the general fund, years", ".1f"),
        "liabilities": ("Liabilities in euros, years", ".1f"),
        "liabilities_over_assets": ("Liabilities over assets", ".1%"),
        "gap": ("Duration gap, years", ".1f"),
    }
    short = flows["year"][(flows["cumulative_gap"] < 0) & (flows["year"] > 0)]
    cover = f"It is first negative in year {short.iloc[0]}." if len(short) else "It is never negative."
    axes: dict[str, Any] = {"x_label": "Year", "format": money}
    blocks: list[Block] = [
        Bars(
            "Liquidity gap",
            flows.iloc[1:],
            "year",
            {"gap": "Liquidity gap"},
            caption="What today's bonds, the derivatives, dividends, rents and premiums bring, less benefits and "
            "expenses in euros. Sales, new bonds and the liquidation are left out.",
            **axes,
        ),
        Lines(
            "Cumulative liquidity gap",
            flows,
            "year",
            {"cumulative_gap": "Cumulative gap"},
            caption=f"From the opening cash, without interest. {cover}",
            **axes,
        ),
        facts(
            "Durations",
            {label: (durations[key], form) for key, (label, form) in labels.items() if durations[key] is not None},
            caption="The gap is the assets' duration, less the liabilities' times their share of the assets. It is "
            "negative when the assets are the shorter. Cash, equity and property have no duration.",
        ),
    ]
    return Section("Asset-liability gaps", blocks)
