"""The keys of the Solvency II calculation."""

import difflib
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationInfo, field_validator

from scenarios.case.book import LARGEST_AMOUNT, Amount, EquityType, Rating, Share
from scenarios.case.protection import ProtectionKeys
from scenarios.common.section import Section


class ChargeKeys(Section):
    gross: Amount
    net: Amount


class CounterpartyKeys(Section):
    loss_given_default: Amount
    rating: Rating | None = None


class TurnoverKeys(Section):
    """What is left out is taken from the first projected year."""

    life_premiums: Amount | None = None
    previous_life_premiums: Amount | None = None
    non_life_premiums: Amount | None = None
    previous_non_life_premiums: Amount | None = None
    unit_linked_expenses: Amount | None = None


class OwnFundKeys(Section):
    share_capital: Amount = 0.0
    restricted_tier1: Amount = 0.0
    tier2: Amount = 0.0
    tier3: Amount = 0.0
    foreseeable_dividends: Amount = 0.0


class UnitFundKeys(Section):
    equity_type: EquityType | None = None
    bond_rating: Rating | None = None
    bond_sector: Literal["government", "other_government", "covered", "corporate"] = "corporate"


class Solvency(Section):
    regime: Literal["current", "2027"] | None = None
    compare_regimes: bool = True
    compare_without_va: bool = True
    compare_without_derivatives: bool = True
    """Whether the SCR is calculated again with the derivatives sold for cash, to show what they change."""
    other_regime_va: float | None = Field(None, ge=-0.02, le=0.03)
    symmetric_adjustment: float | None = Field(None, ge=-0.3, le=0.3)
    mcr_floor: Amount | None = None
    cash_rating: Rating | None = None
    counterparties: Annotated[tuple[CounterpartyKeys, ...], Field(max_length=1000)] = ()
    receivables: Amount | None = None
    overdue_receivables: Amount = 0.0
    other_liabilities: Amount = 0.0
    future_profits: Amount = 0.0
    revisable_annuities: bool = False
    premium_deviation: Share | None = None
    reserve_deviation: Share = 0.14
    turnover: TurnoverKeys = TurnoverKeys()
    own_funds: OwnFundKeys = OwnFundKeys()
    unit_linked: UnitFundKeys = UnitFundKeys()
    drivers: dict[str, Literal["benefits", "expenses", "best_estimate", "in_force", "margins"]] = Field(
        default_factory=dict
    )
    given: dict[str, ChargeKeys] = Field(default_factory=dict)
    published: dict[str, Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)]] = Field(default_factory=dict)
    cost_of_capital: float | None = Field(None, ge=0, le=0.5)
    target_ratio: float = Field(1.0, gt=0, le=10)
    lapse_driver: Literal["margins", "in_force"] = "margins"

    @field_validator("regime", mode="before")
    @classmethod
    def _year_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value

    @field_validator("given", mode="before")
    @classmethod
    def _one_amount_for_gross_and_net(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        both = {name: {"gross": item, "net": item} for name, item in value.items() if isinstance(item, int | float)}
        return value | both

    @field_validator("drivers", "given", "published")
    @classmethod
    def _known_risks(cls, value: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        if not value:
            return value
        from alm.solvency.published import TOTALS
        from alm.solvency.tree import RISKS

        others = {"drivers": ("operational",), "published": TOTALS}.get(str(info.field_name), ())
        _check_names(value, [*RISKS, *others])
        if "interest" in value and info.field_name != "drivers" and not {"interest_up", "interest_down"} & set(value):
            raise ValueError("give interest_up or interest_down in place of interest: the correlations depend on which")
        if info.field_name == "published" and (negative := [name for name in RISKS if value.get(name, 0) < 0]):
            raise ValueError(f"{negative[0]} is a capital charge, and cannot be negative")
        return value


def _check_names(names: Iterable[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            nearest = difflib.get_close_matches(name, known, n=1)
            advice = f"Did you mean {nearest[0]}?" if nearest else f"The names are {', '.join(known)}"
            raise ValueError(f"{name!r} is not a name of the standard formula. {advice}")


class SolvencyKeys(Section):
    """The top-level keys that this file adds to a case."""

    solvency: Solvency = Solvency()
    protection: ProtectionKeys | None = None
