"""The figures of a valuation, each with its sampling error, from the projections of all blocks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from alm import profitability, statements
from alm.book import Book
from alm.projection import Projection
from alm.totals import Totals, add_up
from esg.findings import Finding, caution, note
from esg.sampling import Floats, Integers, estimate

if TYPE_CHECKING:
    import pandas as pd

_MATERIAL_LEAKAGE_BP = 20.0
"""The ACPR's practice is to want the best estimate within 0.2%."""
_NEGLIGIBLE_LEAKAGE_BP = 1.0
_ROUNDING_ERROR = 1e-10
_LARGE_FINAL_SHARE = 0.10
_EXPLOSIVE_RATE = 0.30
_SOME_PATHS, _MANY_PATHS = 0.02, 0.05


@dataclass(frozen=True, eq=False)
class Valuation:
    """market value = best estimate + PVFP + tax + own funds + leakage. Surplus funds count as own funds."""

    market_value: float
    best_estimate: float
    pvfp: float
    vif: float
    tax: float
    own_funds: float
    surplus_funds: float
    reserves: float
    indicator: float | None
    tvog: float | None
    duration: float | None
    leakage_bp: float
    accounting_error: float
    guaranteed_benefits: float
    discretionary_benefits: float
    return_on_equity: float | None
    """The first year's mean result over the statutory own funds and capitalisation reserve."""
    ci95: Mapping[str, float | None]
    """Half-widths. They are None without two paths or replicates to compare."""
    warnings: tuple[str, ...]
    present_values: Mapping[str, Floats] = field(repr=False)
    replicate: Integers | None = field(repr=False)
    totals: Totals = field(repr=False)

    @property
    def frictional_cost(self) -> float:
        """The value of the tax and the investment expenses that own funds bear. The PVFP is already net of it."""
        cost = self.totals.value("frictional_cost")
        return cost if abs(cost) > _ROUNDING_ERROR * abs(self.market_value) else 0.0

    def vif_by_source(self) -> dict[str, float]:
        return profitability.vif_by_source(self.totals) | {"cost_of_capital": self.vif - self.pvfp}

    def vif_by_product_and_source(self) -> dict[str, dict[str, float]]:
        return profitability.vif_by_product(self.totals, self.pvfp - self.vif)

    def less_cost_of_capital(self, cost: float) -> "Valuation":
        """The same valuation with VIF = PVFP − that cost (Schaeffer 2022, §4.1.1)."""
        return replace(self, vif=self.pvfp - cost, indicator=ratio(self.pvfp - cost, self.reserves))

    def figures(self) -> dict[str, Any]:
        """All the figures, ready for JSON."""
        return {
            **{item.name: getattr(self, item.name) for item in fields(self) if item.repr},
            "ci95": dict(self.ci95),
            "best_estimate_split": statements.best_estimate_split(self.totals),
            "vif_by_source": self.vif_by_source(),
            "vif_by_product": {name: sum(each.values()) for name, each in self.vif_by_product_and_source().items()},
            "frictional_cost": self.frictional_cost,
            "warnings": list(self.warnings),
        }

    def table(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        if name == "paths":
            number = {"path": np.arange(1, self.totals.paths + 1)}
            replicate = {} if self.replicate is None else {"replicate": self.replicate}
            return pd.DataFrame({**number, **replicate, **self.present_values})
        if name == "vif_by_source":
            return pd.DataFrame(self.vif_by_source().items(), columns=["source", "value"])
        if name == "vif_by_product":
            return pd.DataFrame(profitability.product_table(self.vif_by_product_and_source())).fillna(0.0)
        return pd.DataFrame(statements.TABLES[name](self.totals))

    def tables(self) -> dict[str, "pd.DataFrame"]:
        names = ["paths", *statements.TABLES, "vif_by_source", "vif_by_product"]
        return {name: self.table(name) for name in names if name != "fans" or self.totals.fan_paths}


def summarise(book: Book, projections: Iterable[Projection], forward: Projection | None = None) -> Valuation:
    """Value a book from its blocks, in order. `forward` is its projection on the forward scenario, for the TVOG."""
    totals, by_path, replicate = add_up(book, projections)
    surplus = totals.surplus_funds()
    outflows = by_path["best_estimate"] + by_path["pvfp"] + by_path["tax"] + book.own_funds()
    values = {
        "best_estimate": by_path["best_estimate"] - surplus,
        "pvfp": by_path["pvfp"],
        "tax": by_path["tax"],
        "leakage": by_path["market_value"] - outflows,
        "guaranteed_benefits": by_path["guaranteed_benefits"],
        "discretionary_benefits": by_path["discretionary_benefits"] - surplus,
        "investment_gain": by_path["investment_gain"],
    }
    mean = {name: float(paths.mean()) for name, paths in (by_path | values).items()}
    market_value, reserves = mean["market_value"], book.reserves()
    scale = abs(market_value) or abs(mean["benefits_and_expenses"]) or 1.0
    duration = ratio(mean["dated_outgo"], mean["benefits_and_expenses"])
    tvog = None if forward is None else float(forward.present_values["pvfp"][0]) - mean["pvfp"]

    ci95 = {
        name: half_width(paths, replicate)
        for name, paths in values.items()
        if name not in ("leakage", "investment_gain")
    }
    # A ratio of means errs, to first order, as the numerator less the ratio times the denominator.
    off_date = by_path["dated_outgo"] - (duration or 0.0) * by_path["benefits_and_expenses"]
    ci95 |= {
        "frictional_cost": half_width(by_path["frictional_cost"], replicate),
        "vif": ci95["pvfp"],
        "tvog": None if tvog is None else ci95["pvfp"],
        "indicator": half_width(values["pvfp"], replicate, reserves),
        "duration": half_width(off_date, replicate, abs(mean["benefits_and_expenses"])),
        "leakage_bp": half_width(values["leakage"], replicate, scale / 1e4),
    }
    valuation = Valuation(
        **{name: mean[name] for name in ("best_estimate", "pvfp", "tax", "guaranteed_benefits")},
        discretionary_benefits=max(mean["discretionary_benefits"], 0.0),  # below zero only by rounding
        market_value=market_value,
        vif=mean["pvfp"],
        own_funds=book.own_funds() + surplus,
        surplus_funds=surplus,
        reserves=reserves,
        indicator=ratio(mean["pvfp"], reserves),
        tvog=tvog,
        duration=duration,
        leakage_bp=1e4 * mean["leakage"] / scale,
        accounting_error=float(np.abs(values["leakage"] + values["investment_gain"]).max() / scale),
        return_on_equity=ratio(totals.mean("result")[1], book.own_funds() + book.capitalisation_reserve),
        ci95=ci95,
        warnings=(),
        present_values=values,
        replicate=replicate,
        totals=totals,
    )
    return replace(valuation, warnings=(*_on_accuracy(valuation, scale), *_on_the_book(valuation)))


def ratio(amount: float, base: float) -> float | None:
    """None where the base is not positive."""
    return float(amount / base) if base > 0 else None


def half_width(by_path: Floats, replicate: Integers | None, per: float = 1.0) -> float | None:
    """Of the 95% interval on a mean, in units of `per`; None where there is none."""
    width = float(estimate(by_path, replicate).half_width())
    return ratio(width, per) if np.isfinite(width) else None


def _on_accuracy(valuation: Valuation, scale: float) -> Iterable[Finding]:
    leakage, amount = abs(valuation.leakage_bp), abs(float(valuation.present_values["leakage"].mean()))
    # At 99.9%, so that a sound table is seldom accused.
    noise = float(estimate(valuation.present_values["leakage"], valuation.replicate).half_width(0.999))
    if leakage > _NEGLIGIBLE_LEAKAGE_BP and amount > noise:
        yield caution(
            "leakage",
            f"The leakage, {valuation.leakage_bp:.1f} bp of the market value, is beyond its sampling error: "
            "the scenario table is not market-consistent. Test it with `alm esg validate`.",
            amount,
        )
    elif leakage > _MATERIAL_LEAKAGE_BP:
        yield caution(
            "leakage",
            f"The leakage, {valuation.leakage_bp:.1f} bp of the market value, is above {_MATERIAL_LEAKAGE_BP:.0f} bp: "
            "the scenario table has too few paths, or is not market-consistent.",
            amount,
        )
    if valuation.accounting_error > _ROUNDING_ERROR:
        yield caution(
            "accounting_error",
            f"On one path the accounts miss by {valuation.accounting_error:.1e} of the market value, which is more "
            "than rounding should give: look for extreme values in the scenario table.",
            valuation.accounting_error * scale,
        )
    if (share := float(np.mean(valuation.totals.highest_rates > _EXPLOSIVE_RATE))) >= _SOME_PATHS:
        yield (caution if share > _MANY_PATHS else note)(
            "explosive_paths",
            f"On {share:.0%} of the paths, the 10-year rate passes {_EXPLOSIVE_RATE:.0%} while policies are in force. "
            "No path is dropped or capped. Present values give such paths little weight, but they distort the plain "
            "yearly means, and the rules on crediting and lapses were not made for them. A larger esg.rates.shift or "
            "a Gaussian model gives fewer.",
        )


def _on_the_book(valuation: Valuation) -> Iterable[Finding]:
    totals = valuation.totals
    left = totals.mean("pm", deflated=True)[-1] + totals.mean("unit_reserve", deflated=True)[-1]
    if left > _LARGE_FINAL_SHARE * valuation.reserves > 0:
        yield caution(
            "short_horizon",
            f"Reserves worth {left / valuation.reserves:.0%} of today's are still in force at the horizon, and are "
            "paid off there: a longer horizon would value their margins and guarantees.",
            left,
        )
    if (cut := totals.surplus_funds_asked() - valuation.surplus_funds) > 0:
        yield note(
            "surplus_funds_capped",
            "Surplus funds are limited to the discretionary benefits from which they come. The rest of the PPE is "
            "needed to pay guaranteed benefits, and stays in the best estimate.",
            cut,
        )
