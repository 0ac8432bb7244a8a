"""The keys that describe the book. The classes of `alm` and `liabilities` with like names give their meaning."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from scenarios.common.section import Section
from scenarios.common.source import Source

LARGEST_AMOUNT = 1e15
LONGEST_MATURITY = 100
MOST_PRODUCT_RULES = 200
MORTALITY_TABLES = ("TH00-02", "TF00-02", "TGH05", "TGF05")

Amount = Annotated[float, Field(ge=0, le=LARGEST_AMOUNT)]
SignedAmount = Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)]
Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(ge=-0.2, le=0.2)]
CostRate = Annotated[float, Field(ge=0, le=0.1)]
Maturity = Annotated[int, Field(ge=1, le=LONGEST_MATURITY)]
Rating = Literal["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]
EquityType = Literal["type1", "type2", "strategic", "long_term", "infrastructure", "infrastructure_corporate"]


def _switch(value: Any) -> Any:
    """`true` turns a rule on with its defaults, and `false` turns it off in a case that extends another."""
    return ({} if value else None) if isinstance(value, bool) else value


Switch = BeforeValidator(_switch)


class WeightKeys(Section):
    cash: Share = 0.0
    equity: Share = 0.0
    bonds: Share = 0.0
    property: Share = 0.0


class DatedWeightKeys(WeightKeys):
    year: Annotated[int, Field(ge=1, le=200)]


class CorridorKeys(Section):
    cash: Share = 0.0
    equity: Share = 0.0
    property: Share = 0.0


class RungKeys(Section):
    maturity: Maturity
    weight: Share
    rating: Rating | None = None


class HoldingKeys(Section):
    book_value: Amount
    market_value: Amount
    impairment: Amount = 0.0
    equity_type: EquityType | None = None


class AssetKeys(Section):
    cash: Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)] = 0.0
    bonds: Source | None = None
    equity: HoldingKeys | Source | None = None
    property: HoldingKeys | Source | None = None
    allocation: WeightKeys
    allocation_path: Annotated[tuple[DatedWeightKeys, ...], Field(max_length=200)] = ()
    corridor: CorridorKeys = CorridorKeys()
    reinvestment_maturity: Maturity = 10
    reinvestment: Annotated[tuple[RungKeys, ...], Field(max_length=50)] = ()
    credit: Literal["scaled", "table"] = "scaled"
    expense_rate: CostRate = 0.0
    unit_linked: WeightKeys = WeightKeys(equity=1.0)

    @field_validator("equity", "property", mode="before")
    @classmethod
    def _one_line_or_a_table(cls, value: Any) -> Any:
        """Choose here, so that an error speaks of one form only."""
        if value is None or isinstance(value, Section):
            return value
        return (HoldingKeys if isinstance(value, dict) and "file" not in value else Source).model_validate(value)


def _named_or_file(value: Any) -> Any:
    if isinstance(value, str):
        spelling = "".join(filter(str.isalnum, value)).upper()
        for name in MORTALITY_TABLES:
            if spelling == name.replace("-", ""):
                return name
        if not Path(value).suffix:
            raise ValueError(f"{value!r} is neither a file nor one of {', '.join(MORTALITY_TABLES)}")
    return Source.model_validate(value)


MortalityName = Annotated[str | Source, BeforeValidator(_named_or_file)]


class MortalityKeys(Section):
    male: MortalityName
    female: MortalityName
    age_shifts: bool = False


class LapseCorridorKeys(Section):
    alpha: Rate
    beta: Rate
    gamma: Rate
    delta: Rate
    minimum: Annotated[float, Field(ge=-1, le=0)]
    maximum: Share


def _named_corridor(value: Any) -> Any:
    if not isinstance(value, str | bool):
        return value
    from liabilities import ACPR_CORRIDORS

    if value in (False, "none"):
        return None
    if (name := "mean" if value is True else value) not in ACPR_CORRIDORS:
        raise ValueError(f"{value!r} is not one of none, {', '.join(ACPR_CORRIDORS)}, or a table of thresholds")
    return asdict(ACPR_CORRIDORS[name])


def _corridor_or_none(value: Any) -> Any:
    """Among products, "none" is kept as text, since TOML could not store a missing value."""
    corridor = _named_corridor(value)
    return "none" if corridor is None else LapseCorridorKeys.model_validate(corridor)


ProductCorridor = Annotated[LapseCorridorKeys | Literal["none"], BeforeValidator(_corridor_or_none)]


class LiabilityKeys(Section):
    model_points: Source
    new_business: Source | None = None
    mortality: MortalityKeys = MortalityKeys(male="TH00-02", female="TF00-02")
    annuity_mortality: MortalityKeys = MortalityKeys(male="TGH05", female="TGF05")
    lapses: Source | None = None
    dynamic_lapses: Annotated[LapseCorridorKeys | None, BeforeValidator(_named_corridor)] = None
    dynamic_lapses_by_product: dict[str, ProductCorridor] = Field(default_factory=dict, max_length=MOST_PRODUCT_RULES)
    dynamic_lapses_take_units: bool = False
    expense_rate: CostRate = 0.0
    expense_per_policy: Amount = 0.0
    claim_expense_rate: CostRate = 0.0
    commission_rate: CostRate = 0.0
    premium_commission_rate: Share = 0.0
    retrocession_rate: CostRate = 0.0
    fixed_expenses: Amount = 0.0
    fixed_expenses_run_off: bool = False
    expense_inflation: Rate = 0.0
    indexed_expenses: bool = False
    social_levy_rate: Share = 0.0
    ppe: tuple[Amount, ...] = (0.0,) * 8
    capitalisation_reserve: Amount = 0.0
    pre: Amount = 0.0
    gains_carried: SignedAmount = 0.0
    """The gains on equity, property and floating bonds of last year's closing sales. They are this year's income."""
    bond_gains_carried: SignedAmount = 0.0
    """The gains on other bonds of the sales that closed last year. They go to the capitalisation reserve this year."""

    @field_validator("mortality", "annuity_mortality", mode="before")
    @classmethod
    def _one_table_for_both_sexes(cls, value: Any) -> Any:
        is_one = isinstance(value, str | Path | Source) or (isinstance(value, dict) and "file" in value)
        return dict.fromkeys(("male", "female"), _named_or_file(value)) if is_one else value

    @field_validator("ppe", mode="before")
    @classmethod
    def _eight_vintages(cls, value: Any) -> Any:
        if isinstance(value, int | float) and not isinstance(value, bool):
            if not 0 <= value <= LARGEST_AMOUNT:
                raise ValueError(f"must be between 0 and {LARGEST_AMOUNT:g}")
            return (value / 8,) * 8
        if isinstance(value, list | tuple) and len(value) != 8:
            raise ValueError(f"has {len(value)} vintages: give eight, oldest first, or one number to split equally")
        return value


class TargetFormulaKeys(Section):
    """For a product, a key that is left out takes the fund's value."""

    market_share: Annotated[float, Field(ge=0, le=2)] = 1.0
    spread: Rate = 0.0
    smoothing: Share = 0.5
    largest_fall: Share = 1.0
    largest_rise: Share = 1.0
    last_rate: Annotated[float, Field(ge=-0.2, le=1)] | None = None
    """The rate from which the first target is smoothed, in place of the served rates. No product takes the fund's."""


class TargetRateKeys(TargetFormulaKeys):
    ppe_share: Share = 1.0
    gains_share: Share = 1.0
    margin_share: Share = 0.0
    margin: Literal["whole", "financial"] = "whole"
    minimum_margin: Rate | None = None
    by_product: dict[str, TargetFormulaKeys] = Field(default_factory=dict, max_length=MOST_PRODUCT_RULES)


class LegalMinimumKeys(Section):
    financial_share: Share = 0.85
    technical_share: Share = 0.90
    opening_debit: Amount = 0.0


class ImpairmentKeys(Section):
    threshold: Share = 0.20


class TaxKeys(Section):
    rate: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    opening_losses: Amount = 0.0
    offset_share: Share = 1.0
    opening_losses_without_own_funds: Amount | None = None
    """What the opening losses would be, had own funds earned nothing. It moves only the frictional cost."""


class DividendKeys(Section):
    payout: Share = 1.0
    absorb_losses: bool = False
    release_own_funds: bool = True
    own_funds_cap: Share | None = None


class PolicyKeys(Section):
    """The defaults are those of the newest format. `FORMAT_1` lists the others."""

    guarantee: Literal["net", "gross"] = "net"
    ppe_funds_guarantee: bool = False
    target_rate: Annotated[TargetRateKeys | None, Switch] = None
    market_rate_maturity: Maturity = 10
    legal_minimum: Annotated[LegalMinimumKeys | None, Switch] = None
    impairment: Annotated[ImpairmentKeys | None, Switch] = None
    realised_gains_share: Share = 0.0
    own_funds_keep_income: bool = True
    surplus_funds_share: Share = 0.0
    surplus_funds: Literal["share", "economic"] = "share"
    tax: TaxKeys = TaxKeys()
    dividends: DividendKeys = DividendKeys()
    deaths_earn_interest: bool = True
    sell_to_pay: bool = True
    own_funds_keep_gains: bool = True
    share_capitalisation_reserve_income: bool = False
    target_keeps_clauses: bool = True
    smooth_from: Literal["served", "chosen"] = "chosen"
    pre: bool = True
    pre_in_technical_balance: bool = True
    ppe_cap: Share | None = None
    ppe_floor: Share = 0.0
    ppe_runs_off: bool = True
    ppe_before_shareholder: bool = False
    opening_ppe_ratio: Amount | None = None
    """The share of the reserves in euros under which the PPE does not run off. By default it is today's share."""

    @model_validator(mode="after")
    def _no_contradiction(self) -> Self:
        if self.ppe_cap is not None and self.ppe_floor > self.ppe_cap:
            raise ValueError("ppe_floor is above ppe_cap")
        if self.surplus_funds == "economic" and self.surplus_funds_share:
            raise ValueError('surplus_funds = "economic" takes no share of the PPE. Set surplus_funds_share = 0')
        return self


class BookKeys(Section):
    """The top-level keys that this file adds to a case. A case that only describes a market has no book."""

    assets: AssetKeys | None = None
    liabilities: LiabilityKeys | None = None
    policy: PolicyKeys = PolicyKeys()
