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
            *_ratio_of(base),
            Headline(
                "Variants",
                len(variants) - 1,
                note=f"{failed} failed" if failed else "",
                tone="bad" if failed else "plain",
            ),
            Headline("Median interval on a change, ±", summary["median_delta_ci95"], money),
        ],
        sections=[
            _solvency(variants, money) if "ratio" in base else None,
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


def _ratio_of(base: Summary) -> list[Headline]:
    if base.get("ratio") is None:
        return []
    return [Headline("Solvency ratio of the base", base["ratio"], ".1%", half_width=base["ratio_ci95"])]


def _lacks(variants: pd.DataFrame) -> pd.Series:
    """Why each variant has no figures, or else an empty text."""
    reasons = variants.reindex(columns=["error", "not_applicable"]).notna()
    return (
        pd.Series("", variants.index).mask(reasons["error"], "failed").mask(reasons["not_applicable"], "not applicable")
    )


def _styles(remarks: pd.Series) -> list[str]:
    return ["total", *({"failed": "bad", "": ""}.get(remark, "muted") for remark in remarks.iloc[1:])]


def _solvency(variants: pd.DataFrame, money: str) -> Section:
    points = {name: 100 * variants[name].astype(float) for name in ("ratio_ci95", "delta_ratio", "delta_ratio_ci95")}
    frame = variants.assign(**points, remark=_lacks(variants))
    changes = [name for name in frame if name.startswith("delta")]
    frame[changes] = frame[changes].iloc[1:]
    remark = {"remark": ""} if frame["remark"].any() else {}
    levels = {
        "name": "Variant",
        "best_estimate": ("Best estimate", money),
        "best_estimate_ci95": ("± 95%", money),
        "vif": ("VIF", money),
        "vif_ci95": ("± 95%", money),
        "own_funds": ("Own funds", money),
        "scr": ("SCR", money),
        "ratio": ("Ratio", ".1%"),
        "ratio_ci95": ("± 95%, points", ".1f"),
    }
    moves = {
        "label": "Variant",
        "delta_best_estimate": ("Best estimate", "+" + money),
        "delta_best_estimate_ci95": ("± 95%", money),
        "delta_vif": ("VIF", "+" + money),
        "delta_ci95": ("± 95%", money),
        "delta_ratio": ("Ratio, points", "+.1f"),
        "delta_ratio_ci95": ("± 95%", ".1f"),
    }
    valued = frame[frame["delta_ratio"].notna()]
    ranked = Tornado(
        "Ranked changes in the ratio",
        valued,
        "label",
        "delta_ratio",
        half_width="delta_ratio_ci95",
        format=".0f",
        x_label="Points of solvency ratio",
    )
    styles = _styles(frame["remark"])
    return Section(
        "Solvency ratio",
        [
            "The SCR and the risk margin are calculated again in full for each variant, on the same draws. The ratio "
            "is the eligible own funds over the SCR. Intervals cover sampling error only.",
            Table("Sensitivities", frame, levels | remark, row_styles=styles, page_rows=200),
            ranked if len(valued) else None,
            Table("Changes from the base", frame.iloc[1:], moves | remark, row_styles=styles[1:], page_rows=200),
        ],
    )


def _changes(summary: Summary, variants: pd.DataFrame, money: str) -> Section:
    remarks = _lacks(variants).mask(variants["within_noise"].eq(True) & (variants.index > 0), "within the noise")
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
            Table("Variants", variants.assign(remark=remarks), columns, row_styles=_styles(remarks), page_rows=200),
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
    if len(folds) < sum(row["vif"] is not None for row in summary["variants"][1:]):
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
