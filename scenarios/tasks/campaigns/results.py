"""A campaign's figures and tables, gathered variant by variant so that few paths stay in memory."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from esg.findings import caution
from scenarios.chain import Inputs
from scenarios.common.plain import plain
from scenarios.tasks.campaigns.comparison import Outcome, difference, relative_change, unit_warnings
from scenarios.tasks.campaigns.file import BASE, Variant
from scenarios.tasks.campaigns.findings import across, stand_ins

_FITS = ("rates_rmse_bp", "equity_rmse")
_FIGURES = ("market_value", "best_estimate", "vif", "indicator", "tvog", "duration", "leakage_bp", *_FITS)
_CHANGES = ("index", "index_ci95", "delta_vif", "delta_ci95", "within_noise", "delta_best_estimate")
_BINS = 40
_TAIL = 0.005


class Results:
    def __init__(self, inputs: Inputs, base: Outcome, bases: Collection[str]) -> None:
        self._needed = {BASE, *bases}
        self._bases = {BASE: base}
        self._cases = {BASE: inputs.case}
        self._rows: list[dict[str, Any]] = []
        self._profiles: list[pd.DataFrame] = []
        self._distributions: list[pd.DataFrame] = []
        self._findings: dict[str, list[str]] = {}
        self._stand_ins: list[str] = []
        self.add(Variant(BASE, {}, {}), inputs, base)

    def has(self, base: str) -> bool:
        return base in self._bases

    def add(self, variant: Variant, inputs: Inputs, outcome: Outcome) -> None:
        own_base = self._bases.get(variant.against)
        figures = {name: outcome.figures[name] for name in _FIGURES} | {"vif_ci95": outcome.figures["ci95"]["vif"]}
        self._rows.append(_row(variant, figures, _changes(outcome, self._bases[BASE]), _changes(outcome, own_base)))
        self._profiles.append(outcome.profile.assign(variant=variant.name))
        warnings = [*inputs.warnings, *outcome.figures["warnings"]]
        if own_base is None:
            warnings.append(
                caution("base_failed", f'This variant is to be compared with "{variant.against}", which failed.')
            )
        else:
            self._distributions.append(_distribution(outcome, own_base).assign(variant=variant.name))
            warnings += unit_warnings(inputs.case, self._cases[variant.against])
            if inputs.case != self._cases[variant.against] and outcome.figures == own_base.figures:
                warnings.append(caution("idle_variant", "This variant changes nothing that this valuation uses."))
        self._findings[variant.name] = warnings
        self._stand_ins += stand_ins(inputs)
        if variant.name in self._needed:
            self._bases[variant.name], self._cases[variant.name] = outcome, inputs.case

    def add_failure(self, variant: Variant, error: str) -> None:
        error = " ".join(line.removeprefix(f"{variant.name}, ") for line in error.splitlines())
        nothing = dict.fromkeys(_CHANGES)
        self._findings[variant.name] = [caution("variant_failed", "This variant failed, so it has no figures.")]
        self._rows.append(_row(variant, dict.fromkeys([*_FIGURES, "vif_ci95"]), nothing, nothing) | {"error": error})

    def largest(self, count: int) -> list[str]:
        """The names of the variants that move the VIF most, in the campaign's order."""
        changes = {row["name"]: row["comparison"]["delta_vif"] for row in self._rows[1:]}
        sizes = {name: abs(change) for name, change in changes.items() if change is not None}
        chosen = set(sorted(sizes, key=lambda name: -sizes[name])[:count])
        return [name for name in sizes if name in chosen]

    def summary(self) -> dict[str, Any]:
        widths = [row["delta_ci95"] for row in self._rows[1:] if row["delta_ci95"] is not None]
        return {
            "base": {name: self._rows[0][name] for name in (*_FIGURES, "vif_ci95")},
            "variants": self._rows,
            "failed": [row["name"] for row in self._rows if row["error"]],
            "median_delta_ci95": float(np.median(widths)) if widths else None,
            "warnings": across(self._findings, BASE),
            "stand_ins": self._stand_ins,
        }

    def tables(self) -> dict[str, pd.DataFrame]:
        variants = pd.json_normalize(self._rows, sep="_")
        return {
            "variants": variants,
            "profiles": pd.concat(self._profiles, ignore_index=True),
            "distributions": pd.concat(self._distributions, ignore_index=True),
        }


def _row(variant: Variant, figures: dict[str, Any], from_base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    comparison = {"against": variant.against, **own, "published_index": variant.published}
    named = {"name": variant.name, "group": variant.group, "changes": variant.description()}
    return plain(named | figures | from_base | {"comparison": comparison, "error": None})


def _changes(outcome: Outcome, base: Outcome | None) -> dict[str, Any]:
    if base is None:
        return dict.fromkeys(_CHANGES)
    vif, relative = difference(outcome, base), relative_change(outcome, base)
    return {
        "index": 100 + 100 * relative.value,
        "index_ci95": 100 * relative.ci95,
        "delta_vif": vif.value,
        "delta_ci95": vif.ci95,
        "within_noise": vif.within_noise,
        "delta_best_estimate": difference(outcome, base, "best_estimate").value,
    }


def _distribution(outcome: Outcome, base: Outcome) -> pd.DataFrame:
    """The histograms of the PVFP by path (VAN) of a variant and its base. The end bins hold the far tails."""
    samples = {"share": outcome.by_path("pvfp"), "base_share": base.by_path("pvfp")}
    low, high = np.quantile(np.concatenate([*samples.values()]), [_TAIL, 1 - _TAIL])
    edges = np.linspace(low, max(high, low + 1e-6 * max(abs(low), 1)), _BINS + 1)
    shares = {name: np.histogram(van.clip(low, high), edges)[0] / len(van) for name, van in samples.items()}
    return pd.DataFrame({"van": (edges[1:] + edges[:-1]) / 2, **shares})
