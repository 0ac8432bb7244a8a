"""The keys of the Solvency II calculation."""

import difflib
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from scenarios.case.book import LARGEST_AMOUNT, Amount, EquityType, Rating, Share
from scenarios.case.protection import ProtectionKeys
from scenarios.common.section import Section


class ChargeKeys(Section):
    gross: Amount
    """The charge before any fall in future discretionary benefits."""
    net: Amount
    """The charge after that fall."""


class CounterpartyKeys(Section):
    loss_given_default: Amount
    """The amount that is lost if the counterparty defaults."""
    rating: Rating | None = None
    """The counterparty's rating. Without one, it is unrated."""


class TurnoverKeys(Section):
    """What is left out is taken from the first projected year."""

    life_premiums: Amount | None = None
    """The life premiums earned over the last twelve months."""
    previous_life_premiums: Amount | None = None
    """The life premiums earned over the twelve months before those."""
    non_life_premiums: Amount | None = None
    """The non-life premiums earned over the last twelve months."""
    previous_non_life_premiums: Amount | None = None
    """The non-life premiums earned over the twelve months before those."""
    unit_linked_expenses: Amount | None = None
    """The expenses of the last twelve months on unit-linked business."""


class OwnFundKeys(Section):
    share_capital: Amount = 0.0
    """The ordinary share capital, which the template of own funds shows apart."""
    restricted_tier1: Amount = 0.0
    """The subordinated liabilities that count as restricted tier 1."""
    tier2: Amount = 0.0
    """The subordinated liabilities that count as tier 2."""
    tier3: Amount = 0.0
    """The subordinated liabilities that count as tier 3."""
    foreseeable_dividends: Amount = 0.0
    """The foreseeable dividends, which are deducted from own funds."""


class UnitFundKeys(Section):
    equity_type: EquityType | None = None
    """The type of the fund's equity. Without one, it is shocked as type 2."""
    bond_rating: Rating | None = None
    """The rating of the fund's bonds. Without one, they are unrated."""
    bond_sector: Literal["government", "other_government", "covered", "corporate"] = "corporate"
    """The sector of the fund's bonds."""


Spread = Annotated[float, Field(ge=-0.02, le=0.1)]


class ReferenceBonds(Section):
    """One class of bonds in EIOPA's reference portfolio."""

    weight: Share
    """The share of these bonds in the reference portfolio."""
    spread: Spread
    """Their average spread over the basic risk-free curve."""
    long_term_average: Spread
    """The long-term average of that spread."""


class OwnVolatilityAdjustment(Section):
    """What the insurer's own VA is calculated from, under the 2027 rules (Directive 2009/138/EC, article 77d)."""

    risk_corrected_spread: Spread | None = None
    """The risk-corrected spread of the euro's reference portfolio. Give it, or else `government` and `corporate`."""
    government: ReferenceBonds | None = None
    """The government bonds of the reference portfolio, before the risk correction."""
    corporate: ReferenceBonds | None = None
    """The other bonds of the reference portfolio, before the risk correction."""
    sensitivity_ratio: Share | None = None
    """The credit spread sensitivity ratio. By default it is measured on the book."""
    own_portfolio_factor: float | None = Field(None, ge=0, le=10)
    """The risk-corrected spread of the insurer's own bonds over the reference one. It counts up to 1.05."""
    country_spread: Spread = 0.0
    """The risk-corrected spread of the country's reference portfolio, for the macroeconomic VA."""
    country_debt_share: Share = 1.0
    """The share of debt instruments in the assets of the country's insurers."""

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        classes = [bonds for bonds in (self.government, self.corporate) if bonds is not None]
        if len(classes) != (2 if self.risk_corrected_spread is None else 0):
            raise ValueError("give either risk_corrected_spread, or both government and corporate")
        if sum(bonds.weight for bonds in classes) > 1 + 1e-9:
            raise ValueError("the weights of government and corporate sum to more than 1")
        if self.own_portfolio_factor is not None and self.country_spread:
            raise ValueError("own_portfolio_factor excludes the macroeconomic VA: remove it, or country_spread")
        return self


class Solvency(Section):
    regime: Literal["current", "2027"] | None = None
    """The rules to apply. By default they are those in force on the valuation date."""
    compare_regimes: bool = True
    """Whether to run the scenarios again under the other regime, and walk from one ratio to the other."""
    compare_without_va: bool = True
    """Whether to run the scenarios again without the volatility adjustment."""
    compare_without_derivatives: bool = True
    """Whether the SCR is calculated again with the derivatives sold for cash, to show what they change."""
    other_regime_va: float | None = Field(None, ge=-0.02, le=0.03)
    """The volatility adjustment under the other regime. By default it is the case's own."""
    symmetric_adjustment: float | None = Field(None, ge=-0.3, le=0.3)
    """The symmetric adjustment of the equity shock, which EIOPA publishes monthly. Leaving it out is a caution."""
    mcr_floor: Amount | None = None
    """The absolute floor of the MCR. The default of EUR 4 million needs `money_unit`, and a date from 31 December
    2022."""
    cash_rating: Rating | None = None
    """The rating of the one bank that is taken to hold the cash. Without one, it is unrated."""
    counterparties: Annotated[tuple[CounterpartyKeys, ...], Field(max_length=1000)] = ()
    """The other type 1 exposures to default."""
    receivables: Amount | None = None
    """The receivables outside the book that are not overdue, which are type 2 exposures to default."""
    overdue_receivables: Amount = 0.0
    """The receivables from intermediaries that have been due for more than three months."""
    other_liabilities: Amount = 0.0
    """The liabilities outside the book."""
    future_profits: Amount = 0.0
    """The taxable profits that are shown to be probable, which justify a deferred tax asset."""
    revisable_annuities: bool = False
    """Whether the annuities of the savings fund bear revision risk."""
    premium_deviation: Share | None = None
    """The standard deviation of non-SLT health premium risk. By default it is the regime's."""
    reserve_deviation: Share = 0.14
    """The standard deviation of non-SLT health reserve risk."""
    turnover: TurnoverKeys = TurnoverKeys()
    """The volumes behind operational risk. Those left out are taken from the first projected year."""
    own_funds: OwnFundKeys = OwnFundKeys()
    """The items of own funds that the book does not show."""
    unit_linked: UnitFundKeys = UnitFundKeys()
    """How the fund behind units is shocked."""
    drivers: dict[str, Literal["benefits", "expenses", "best_estimate", "in_force", "margins"]] = Field(
        default_factory=dict
    )
    """By risk, the driver on which its charge runs off in the risk margin, in place of the usual one."""
    given: dict[str, ChargeKeys] = Field(default_factory=dict)
    """By risk, a charge that replaces the calculated one, as in `health_catastrophe = 859` or `spread = { gross = 90,
    net = 30 }`."""
    published: dict[str, Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)]] = Field(default_factory=dict)
    """By risk or total, a published figure to show beside the calculated one."""
    cost_of_capital: float | None = Field(None, ge=0, le=0.5)
    """The yearly rate at which holding the SCR is charged to the VIF. Without it, nothing is charged."""
    target_ratio: float = Field(1.0, gt=0, le=10)
    """The multiple of the SCR that is held, for the cost of capital."""
    lapse_driver: Literal["margins", "in_force"] = "margins"
    """The driver on which the rise in lapses and the mass lapse run off in the risk margin."""
    va_2027: OwnVolatilityAdjustment | None = None
    """The insurer's own volatility adjustment, which replaces the curve's wherever the 2027 rules apply."""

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
    """What the Solvency II calculation needs beyond the book."""
    protection: ProtectionKeys | None = None
    """The protection products, alone or beside savings."""
