"""The Solvency II lines and losses of protection products, and their addition to a valuation of savings."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from alm.figures import Valuation
from alm.solvency.position import FLOWS, NO_LOSS, Business, Line, Loss
from alm.solvency.regulation import underwriting
from alm.totals import Totals
from esg.curves import Curve
from esg.sampling import Floats
from liabilities.protection import Flows, Incapacity, Invalidity, LifetimeHealth, LongTermCare, Product, WholeLife
from liabilities.protection.assumptions import LAST_AGE

if TYPE_CHECKING:
    import pandas as pd

_YEARS = np.arange(LAST_AGE + 1.0)
_TREATMENT: dict[type[Product], tuple[Business, Mapping[str, underwriting.Scenario]]] = {
    Incapacity: ("health_non_slt", underwriting.NON_SLT),
    Invalidity: ("health_annuities", underwriting.HEALTH),
    LifetimeHealth: ("health", underwriting.HEALTH),
    LongTermCare: ("health", underwriting.HEALTH),
    WholeLife: ("other_life", underwriting.LIFE),
}


def protection_lines(products: Mapping[str, Product], curve: Curve) -> tuple[Line, ...]:
    prices = curve.discount(_YEARS)
    return tuple(_line(name, product, prices) for name, product in products.items())


def _line(name: str, product: Product, prices: Floats) -> Line:
    flows = product.flows(prices)
    years, discretionary = flows.benefits.shape[1], _discretionary(flows)
    by_kind = (flows.benefits - discretionary, discretionary, flows.expenses, flows.premiums)
    yearly = {kind: amounts.sum(axis=0) for kind, amounts in zip(FLOWS, by_kind, strict=True)}
    dates = {kind: np.arange(years) + (kind != "premiums") for kind in FLOWS}
    at_risk = 0.0 if flows.sums_insured is None else np.maximum(flows.sums_insured - flows.best_estimates(prices), 0.0)
    return Line(
        name,
        "with_profit" if flows.discretionary is not None else _TREATMENT[type(product)][0],
        product.provision,
        {kind: float(yearly[kind] @ prices[dates[kind]]) for kind in FLOWS},
        yearly,
        flows.in_force.sum(axis=0),
        capital_at_risk=float(np.sum(at_risk)),
        surrender_value=float(np.sum(flows.surrender_values)),
    )


def _discretionary(flows: Flows) -> Floats:
    return np.zeros_like(flows.benefits) if flows.discretionary is None else flows.discretionary


def protection_losses(products: Mapping[str, Product], curve: Curve) -> dict[str, Loss]:
    """Return the loss in each underwriting scenario that changes the best estimate of these products.

    Model points are independent, so a scenario that applies only where it raises the best estimate is tested on each
    model point separately.
    """
    prices = curve.discount(_YEARS)

    def values(flows: Flows) -> Floats:
        bonuses = _discretionary(flows) @ prices[1 : flows.benefits.shape[1] + 1]
        return np.array([flows.best_estimates(prices), bonuses])

    losses: dict[str, Loss] = {}
    for name, product in products.items():
        before = values(product.flows(prices))
        for risk, (stress, only_where_costly) in _TREATMENT[type(product)][1].items():
            change = values(product.flows(prices, stress)) - before
            if np.abs(change[0]).sum() > 1e-12 * np.abs(before[0]).sum():
                rise, in_bonuses = (change * (change[0] > 0 if only_where_costly else 1)).sum(axis=1).tolist()
                losses[risk] = losses.get(risk, NO_LOSS) + Loss(rise - in_bonuses, rise, {name: rise})
    return losses


def premium_and_reserve_charge(
    product: Incapacity, curve: Curve, last_premiums: float, premium_deviation: float, reserve_deviation: float
) -> float:
    """Return the premium and reserve charge, 3 σ V, for one segment with no geographical diversification.

    V is the volume of premiums and claims provisions, and σ is their combined standard deviation (DR 146 to 148).
    """
    claims = product.incurred_claims().sum(axis=0) * (1 + product.expenses.on_claims * product.experience.expenses)
    on_reserves = reserve_deviation * claims @ curve.discount(_YEARS[1 : len(claims) + 1])
    on_premiums = premium_deviation * max(product.premiums.sum(), last_premiums)
    cross = 2 * underwriting.PREMIUM_RESERVE_CORRELATION * on_premiums * on_reserves
    return underwriting.NON_SLT_DEVIATIONS * float(np.sqrt(on_premiums**2 + cross + on_reserves**2))


@dataclass(frozen=True, eq=False)
class JointValuation(Valuation):
    """A valuation of savings and protection together. Its yearly accounts of the fund cover the savings only."""

    lines: tuple[Line, ...] = field(repr=False)

    def vif_by_source(self) -> dict[str, float]:
        sources, margin = super().vif_by_source(), sum(map(_margin, self.lines))
        return sources | {"protection": margin, "tax": sources["tax"] - _tax_on(margin, self.totals)}

    def vif_by_product_and_source(self) -> dict[str, dict[str, float]]:
        """Split the VIF by product and source.

        Each protection product bears tax at the full rate on its margin. Amounts that belong to no savings product
        are shared between protection products in proportion to their guaranteed benefits.
        """
        products, rate = super().vif_by_product_and_source(), self.totals.book.policy.tax.rate
        left = {
            name: total - sum(each.get(name, 0.0) for each in products.values())
            for name, total in self.vif_by_source().items()
        }
        left["tax"] += rate * left.pop("protection")
        weights = np.array([line.values["guaranteed"] for line in self.lines]).clip(1e-300)
        for line, share in zip(self.lines, weights / weights.sum(), strict=True):
            own = {name: float(share * amount) for name, amount in left.items()}
            own |= {"protection": _margin(line), "tax": own["tax"] - rate * _margin(line)}
            products[f"{line.name} (protection)" if line.name in products else line.name] = own
        return products

    def figures(self) -> dict[str, Any]:
        figures = super().figures()
        for kind in FLOWS:
            figures["best_estimate_split"][kind] += sum(_signed(line)[kind] for line in self.lines)
        figures["protection"] = {line.name: line.best_estimate for line in self.lines}
        return figures

    def table(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        if name == "protection_flows":
            frames = (pd.DataFrame(line.flows).assign(product=line.name) for line in self.lines)
            flows = pd.concat(frames).rename_axis("year").reset_index()
            return flows.assign(year=flows["year"] + 1, premiums=0 - flows["premiums"])[["product", "year", *FLOWS]]
        if name != "products":
            return super().table(name)
        rows = [
            {"product": line.name, "line": "protection", "reserve": line.provision}
            | _signed(line)
            | {"best_estimate": line.best_estimate}
            for line in self.lines
        ]
        return pd.DataFrame(super().table(name).to_dict("records") + rows)

    def tables(self) -> dict[str, "pd.DataFrame"]:
        return super().tables() | {"protection_flows": self.table("protection_flows")}


def _margin(line: Line) -> float:
    return line.provision - line.best_estimate


def _tax_on(margin: float, savings: Totals) -> float:
    """Return the tax on the protection margin, net of the opening tax losses that the savings leave unused."""
    tax = savings.book.policy.tax
    unused = min(tax.opening_losses, float(savings.mean("tax_losses")[-1]))
    return tax.rate * (margin - min(unused, tax.offset_share * max(margin, 0.0)))


def _signed(line: Line) -> dict[str, float]:
    return {**line.values, "premiums": 0 - line.values["premiums"]}


def with_protection(savings: Valuation, products: Mapping[str, Product], curve: Curve) -> Valuation:
    """Add protection products, whose provisions are also backed by the fund's assets, to a valuation of savings.

    Their provisions are deducted from the fund's own funds. Their future profit = provisions − best estimate, and it
    is taxed at the fund's rate.
    """
    if not products:
        return savings
    lines = protection_lines(products, curve)
    provisions, best_estimate = sum(line.provision for line in lines), sum(line.best_estimate for line in lines)
    tax = _tax_on(provisions - best_estimate, savings.totals)
    added = {"best_estimate": best_estimate, "pvfp": provisions - best_estimate - tax, "tax": tax}
    added |= {f"{kind}_benefits": sum(line.values[kind] for line in lines) for kind in ("guaranteed", "discretionary")}
    joint = JointValuation(**{item.name: getattr(savings, item.name) for item in fields(savings)}, lines=lines)
    vif, reserves = savings.vif + added["pvfp"], savings.reserves + provisions
    outgo, duration = _outgo_and_duration(savings, lines, curve)
    diluted = {"indicator": savings.reserves / (reserves or 1.0), "duration": outgo}
    sums: dict[str, Any] = {name: getattr(savings, name) + amount for name, amount in added.items()}
    return replace(
        joint,
        **sums,
        vif=vif,
        own_funds=savings.own_funds - provisions,
        reserves=reserves,
        indicator=vif / reserves if reserves else None,
        duration=duration,
        return_on_equity=None,
        ci95={name: width and width * diluted.get(name, 1.0) for name, width in savings.ci95.items()},
        present_values={name: paths + added.get(name, 0.0) for name, paths in savings.present_values.items()},
    )


def _outgo_and_duration(savings: Valuation, lines: tuple[Line, ...], curve: Curve) -> tuple[float, float | None]:
    """Return the savings' share of the value of all benefits and expenses, and the duration of all those flows."""
    total = own = savings.totals.value("benefits_and_expenses")
    dated = own * (savings.duration or 0.0)
    for line in lines:
        years = _YEARS[1 : len(line.in_force) + 1]
        values = (line.flows["guaranteed"] + line.flows["discretionary"] + line.flows["expenses"]) * curve.discount(
            years
        )
        total, dated = total + float(values.sum()), dated + float(values @ years)
    return (float(own / total), float(dated / total)) if total > 0 else (0.0, None)
