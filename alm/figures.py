"""The figures of a valuation, each with its sampling error, and its tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from alm import profitability, statements
from alm.totals import Totals
from esg.sampling import Floats, Integers

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-10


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
        return cost if abs(cost) > _ROUNDING * abs(self.market_value) else 0.0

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


def leakage_draws(present_values: Mapping[str, Floats]) -> Floats:
    """The leakage by path, for its interval. Options are priced at their own mean, so their spread is no error."""
    options = present_values.get("derivatives")
    return present_values["leakage"] if options is None else present_values["leakage"] + options - options.mean()


def ratio(amount: float, base: float) -> float | None:
    """None where the base is not positive."""
    return float(amount / base) if base > 0 else None
