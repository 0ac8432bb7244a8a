"""The tree of the basic solvency capital requirement (BSCR), and its aggregation.

A parent is sqrt(Σ corr(i, j) × child i × child j), the sum of its children, or the worst of them. The worst is
chosen on the amounts net of discretionary benefits, and its gross amount goes with it (DR 142(7), 165(2)).
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from alm.solvency.regulation import capital
from alm.solvency.regulation.regimes import Regime
from esg.sampling import Floats


class Charge(NamedTuple):
    """A capital charge, gross and net of the absorption by discretionary benefits.

    Arrays of charges are aggregated element by element.
    """

    gross: float | Floats
    net: float | Floats


NO_CHARGE = Charge(0.0, 0.0)
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Risk:
    name: str
    label: str
    article: str
    parts: tuple["Risk", ...] = ()
    rule: capital.Matrix | Literal["worst", "sum", "market"] = "sum"

    def walk(self, depth: int = 0) -> Iterator[tuple["Risk", int]]:
        """Yield this risk and all the risks below it, each with its depth, parents first."""
        yield self, depth
        for part in self.parts:
            yield from part.walk(depth + 1)


def _lapse(module: str, article: str) -> Risk:
    labels = {"up": "Rise in lapses", "down": "Fall in lapses", "mass": "Mass lapse"}
    parts = tuple(Risk(f"{module}_lapse_{name}", label, article) for name, label in labels.items())
    return Risk(f"{module}_lapse", "Lapse", article, parts, "worst")


# fmt: off
_MARKET = Risk("market", "Market", "DR 164", rule="market", parts=(
    Risk("interest", "Interest rate", "DR 165", rule="worst", parts=(
        Risk("interest_up", "Rise in rates", "DR 166"),
        Risk("interest_down", "Fall in rates", "DR 167"))),
    Risk("equity", "Equity", "DR 168", rule=capital.EQUITY, parts=(
        Risk("equity_type1", "Type 1 equity", "DR 169"),
        Risk("equity_type2", "Type 2 equity", "DR 169"))),
    Risk("property", "Property", "DR 174"),
    Risk("spread", "Spread", "DR 176"),
    Risk("concentration", "Concentration", "DR 182"),
    Risk("currency", "Currency", "DR 188")))

_DEFAULT = Risk("default", "Counterparty default", "DR 189", rule=capital.DEFAULT, parts=(
    Risk("default_type1", "Type 1 exposures", "DR 200"),
    Risk("default_type2", "Type 2 exposures", "DR 202")))

_LIFE = Risk("life", "Life", "DR 136", rule=capital.LIFE, parts=(
    Risk("life_mortality", "Mortality", "DR 137"),
    Risk("life_longevity", "Longevity", "DR 138"),
    Risk("life_disability", "Disability", "DR 139"),
    Risk("life_expense", "Expense", "DR 140"),
    Risk("life_revision", "Revision", "DR 141"),
    _lapse("life", "DR 142"),
    Risk("life_catastrophe", "Catastrophe", "DR 143")))

_HEALTH = Risk("health", "Health", "DR 144", rule=capital.HEALTH, parts=(
    Risk("health_slt", "Similar to life (SLT)", "DR 151", rule=capital.HEALTH_SLT, parts=(
        Risk("health_mortality", "Mortality", "DR 152"),
        Risk("health_longevity", "Longevity", "DR 153"),
        Risk("health_disability", "Disability and morbidity", "DR 154", parts=(
            Risk("health_medical", "Medical expense", "DR 155", rule="worst", parts=(
                Risk("health_medical_up", "Rise in costs", "DR 155"),
                Risk("health_medical_down", "Fall in costs", "DR 155"))),
            Risk("health_income", "Income protection", "DR 156"))),
        Risk("health_expense", "Expense", "DR 157"),
        Risk("health_revision", "Revision", "DR 158"),
        _lapse("health", "DR 159"))),
    Risk("health_non_slt", "Not similar to life (non-SLT)", "DR 145", rule=capital.HEALTH_NON_SLT, parts=(
        Risk("health_premium_reserve", "Premium and reserve", "DR 146"),
        Risk("health_non_slt_lapse", "Lapse", "DR 150"))),
    Risk("health_catastrophe", "Catastrophe", "DR 160")))

BSCR = Risk("bscr", "Basic SCR", "DR 87", parts=(
    Risk("diversified", "Modules, diversified", "Dir Annex IV", rule=capital.BASIC, parts=(
        _MARKET, _DEFAULT, _LIFE, _HEALTH, Risk("non_life", "Non-life", "DR 114"))),
    Risk("intangible", "Intangible assets", "DR 203")))
# fmt: on

RISKS = {risk.name: risk for risk, _ in BSCR.walk()}


def aggregate(charges: Mapping[str, Charge], regime: Regime) -> dict[str, Charge]:
    """Return the given charges and those of all their parent risks. A parent that is given replaces its parts.

    A scenario that raises own funds counts as zero (DR 83).
    """
    unknown = sorted(set(charges) - set(RISKS))
    if unknown:
        raise ValueError(f"{', '.join(unknown)}: not a risk of the standard formula.")
    known = {name: Charge(*(np.maximum(side, 0.0) for side in charge)) for name, charge in charges.items()}
    for risk in reversed(RISKS.values()):
        if risk.name not in known and any(part.name in known for part in risk.parts):
            parts = [known.get(part.name, NO_CHARGE) for part in risk.parts]
            rule = _market_correlations(known, regime) if risk.rule == "market" else risk.rule
            known[risk.name] = _combine(parts, rule)
    return {name: known[name] for name in RISKS if name in known}


def rates_fall(charges: Mapping[str, Charge]) -> bool:
    """Return whether the fall in rates, rather than the rise, is the scenario retained."""
    up, down = (charges.get(name, NO_CHARGE) for name in ("interest_up", "interest_down"))
    return bool(is_worse(down, up))


def _market_correlations(charges: Mapping[str, Charge], regime: Regime) -> capital.Matrix:
    if rates_fall(charges):
        return capital.market(capital.RATE_FALL_CORRELATION, regime.rate_spread_correlation)
    return capital.market(0.0, 0.0)


def is_worse(first: Charge, second: Charge) -> np.ndarray:
    """Return whether the first charge is the worse. Net amounts decide, or gross ones if the net amounts are equal."""
    tied = np.abs(first.net - second.net) <= _ROUNDING * np.maximum(first.gross, second.gross)
    return np.where(tied, first.gross > second.gross, first.net > second.net)


def _combine(parts: list[Charge], rule: capital.Matrix | str) -> Charge:
    if rule == "worst":
        worst = parts[0]
        for part in parts[1:]:
            worse = is_worse(part, worst)
            worst = Charge(np.where(worse, part.gross, worst.gross)[()], np.where(worse, part.net, worst.net)[()])
        return worst
    sides = (np.array(np.broadcast_arrays(*side)) for side in zip(*parts, strict=True))
    if rule == "sum":
        return Charge(*(side.sum(axis=0) for side in sides))
    return Charge(*(np.sqrt((side * (np.array(rule) @ side)).sum(axis=0)) for side in sides))
