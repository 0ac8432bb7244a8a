"""A campaign's report: each variant's change in the VIF, the published change, and the charts that explain it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import (
    Block,
    Document,
    Fold,
    Headline,
    Lines,
    Note,
    Section,
    Table,
    Tornado,
    money_format,
    show_estimate,
)
from reports.sections.wording import subtitle

Summary = Mapping[str, Any]


def build(summary: Summary, tables: Mapping[str, pd.DataFrame]) -> Document:
    base = summary["base"]
    money = money_format(base["market_value"], *(row["comparison"]["delta_ci95"] for row in summary["variants"]))
    variants = _own_comparisons(tables["variants"])
    failed = len(summary["failed"])
    return Document(
        f"{summary['title']}: {summary['case']}",
        subtitle(summary),
        headlines=[
            Headline("VIF of the base", base["vif"], money, half_width=base["vif_ci95"]),
            Headline("Best estimate of the base", base["best_estimate"], money),
            Headline(
                "Variants",
                len(variants) - 1,
                note=f"{failed} failed" if failed else "",
                tone="bad" if failed else "plain",
            ),
            Headline("Median interval on a change, ±", summary["median_delta_ci95"], money),
        ],
        sections=[
            _changes(summary, variants, money),
            _published(summary, variants),
            _explanations(summary, tables, money),
            Section(
                "Definitions",
                [Table("What each variant changes", variants.iloc[1:], {"name": "Variant", "changes": "Keys"})],
            ),
        ],
        sheets=[
            Table("All figures", tables["variants"]),
            Table("Yearly means by variant", _named_first(tables["profiles"])),
            Table("VAN distributions", _named_first(tables["distributions"])),
        ],
    )


def _own_comparisons(variants: pd.DataFrame) -> pd.DataFrame:
    """Compare each variant with its own base. That base is named only when it is not the campaign's."""
    own = {name.removeprefix("comparison_"): variants[name] for name in variants if name.startswith("comparison_")}
    frame = variants.assign(**own)
    frame["against"] = frame["against"].where(frame["against"] != frame["name"][0], "")
    pairs = zip(frame["name"], frame["against"], strict=True)
    frame["label"] = [f"{name} (against {against})" if against else name for name, against in pairs]
    frame["group"] = frame["group"].fillna("")
    return frame


def _named_first(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_index("variant").reset_index()


def _remark(failed: bool, within_noise: bool) -> str:
    if failed:
        return "failed"
    return "within the noise" if within_noise else ""


def _changes(summary: Summary, variants: pd.DataFrame, money: str) -> Section:
    failed, quiet = variants["error"].notna(), variants["within_noise"].eq(True) & (variants.index > 0)
    remarks = [_remark(*flags) for flags in zip(failed, quiet, strict=True)]
    styles = ["total", *({"failed": "bad", "": ""}.get(remark, "muted") for remark in remarks[1:])]
    texts = {"group": "Group", "name": "Variant", "against": "Against"}
    columns = {name: label for name, label in texts.items() if variants[name].astype(bool).any()} | {
        "best_estimate": ("Best estimate", money),
        "vif": ("VIF", money),
        "delta_vif": ("Change", "+" + money),
        "delta_ci95": ("± 95%", money),
        "index": ("Index", ".1f"),
        "leakage_bp": ("Leakage, bp", ".1f"),
        "remark": "",
    }
    valued = variants[variants["delta_vif"].notna()].iloc[1:]
    return Section(
        "Changes in the VIF",
        [
            "All variants run on the same draws and are compared path by path, so each change has its own interval. "
            "The index is the VIF over the reserves, with the variant's base at 100.",
            *(Note(f"{row['name']} failed: {row['error']}", "bad") for row in summary["variants"] if row["error"]),
            Tornado(
                "Ranked changes",
                valued,
                "label",
                "delta_vif",
                half_width="delta_ci95",
                format=money,
                x_label="Change in the VIF",
            )
            if len(valued)
            else None,
            Table("Variants", variants.assign(remark=remarks), columns, row_styles=styles, page_rows=200),
        ],
    )


def _published(summary: Summary, variants: pd.DataFrame) -> Section | None:
    known = variants[variants["published_index"].notna() & variants["index"].notna()]
    if known.empty:
        return None
    known = known.assign(ours=known["index"] - 100, theirs=known["published_index"] - 100)
    columns = {
        "label": "Variant",
        "index": ("Our index", ".1f"),
        "index_ci95": ("± 95%", ".1f"),
        "published_index": ("Published", "g"),
        "gap": ("Gap", "+.1f"),
    }
    caption = f"Published: {summary['source']}." if summary["source"] else ""
    return Section(
        "Beside the published figures",
        [
            Tornado(
                "Ours and published",
                known,
                "label",
                "ours",
                half_width="index_ci95",
                beside={"theirs": "Published"},
                format=".1f",
                x_label="Points of index",
                caption="Bars are ours, with their 95% intervals.",
            ),
            Table("Indices", known.assign(gap=known["ours"] - known["theirs"]), columns, caption=caption),
        ],
    )


def _explanations(summary: Summary, tables: Mapping[str, pd.DataFrame], money: str) -> Section:
    profiles, distributions = (dict(iter(tables[name].groupby("variant"))) for name in ("profiles", "distributions"))
    folds: list[Block] = []
    for variant in summary["variants"][1:]:
        name, own = variant["name"], variant["comparison"]
        if name in summary["explained"] and own["delta_vif"] is not None:
            both = profiles[name].merge(profiles[own["against"]], on="year", how="outer", suffixes=("", "_base"))
            title = f"{name}: {show_estimate(own['delta_vif'], own['delta_ci95'], '+' + money)}"
            text = f"{variant['changes']}. Blue is this variant, and dashed orange is {own['against']}."
            folds.append(Fold(title, text, _charts(distributions[name], both, money), unfolded=not folds))
    text = (
        "Open a variant to compare it with its base. The VAN is the present value of profits on one path. The first "
        "and last bins of its distribution include all the values beyond them."
    )
    if len(folds) < len(summary["variants"]) - 1 - len(summary["failed"]):
        text += " The workbook has the data of the other variants, and --explain NAME draws any of them."
    return Section("Why each variant differs", [text, *folds] if folds else [])


def _charts(distribution: pd.DataFrame, both: pd.DataFrame, money: str) -> list[Lines]:
    def pair(title: str, name: str, form: str, **options: Any) -> Lines:
        return Lines(
            title, both, "year", {name: "", f"{name}_base": ""}, dashed=[f"{name}_base"], format=form, **options
        )

    bands = {f"rate_q50{side}": (f"rate_q05{side}", f"rate_q95{side}") for side in ("", "_base")}
    return [
        Lines(
            "Paths by VAN",
            distribution,
            "van",
            {"share": "", "base_share": ""},
            dashed=["base_share"],
            format=".1%",
            x_format=money,
        ),
        pair(f"{both['rate_maturity'].max():.0f}-year rate: median, 5% to 95%", "rate_q50", ".1%", ranges=bands),
        pair("Mean PMVL rate", "unrealised_gain_rate", ".1%"),
        pair("Mean PRE", "pre", money),
        pair("Paths with a yield below the TMG", "below_guarantee", ".1%"),
        pair("Mean yield on assets", "asset_yield", ".1%"),
    ]
