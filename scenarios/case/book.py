"""The keys that describe the book. Their docstrings are the text of the reference manual."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, TypeAdapter, field_validator, model_validator

from scenarios.common.section import Section
from scenarios.common.source import Source

LARGEST_AMOUNT = 1e15
LONGEST_MATURITY = 100
MOST_PRODUCT_RULES = 200
MOST_TABLES = 2000
MORTALITY_TABLES = ("TH00-02", "TF00-02", "TGH05", "TGF05")

Amount = Annotated[float, Field(ge=0, le=LARGEST_AMOUNT)]
SignedAmount = Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)]
Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(ge=-0.2, le=0.2)]
LastRate = Annotated[float, Field(ge=-0.2, le=1)]
CostRate = Annotated[float, Field(ge=0, le=0.1)]
Maturity = Annotated[int, Field(ge=1, le=LONGEST_MATURITY)]
Rating = Literal["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]
EquityType = Literal["type1", "type2", "strategic", "long_term", "infrastructure", "infrastructure_corporate"]


def _switch(value: Any) -> Any:
    """`true` turns a rule on with its defaults, and `false` turns it off in a case that extends another."""
    return ({} if value else None) if isinstance(value, bool) else value


Switch = BeforeValidator(_switch)


def _false_as_none(value: Any) -> Any:
    return None if value is False else value


class WeightKeys(Section):
    cash: Share = 0.0
    """The share of market value that is held in cash."""
    equity: Share = 0.0
    """The share of market value that is held in equity."""
    bonds: Share = 0.0
    """The share of market value that is held in bonds."""
    property: Share = 0.0
    """The share of market value that is held in property."""


class DatedWeightKeys(WeightKeys):
    year: Annotated[int, Field(ge=1, le=200)]
    """The year of the projection for which these weights are the target."""


class CorridorKeys(Section):
    cash: Share = 0.0
    """How far the weight of cash may stray from its target before it is traded."""
    equity: Share = 0.0
    """How far the weight of equity may stray from its target before it is traded."""
    property: Share = 0.0
    """How far the weight of property may stray from its target before it is traded."""


class RungKeys(Section):
    maturity: Maturity
    """The maturity of the bond that is bought at par, in years."""
    weight: Share
    """The share of each purchase that goes to this bond."""
    rating: Rating | None = None
    """The rating whose spread and defaults the bond bears. It counts only with `credit = "table"`."""


class HoldingKeys(Section):
    book_value: Amount
    """The book value of the line, net of `impairment`."""
    market_value: Amount
    """The market value of the line."""
    impairment: Amount = 0.0
    """The provision for lasting impairment (PDD) that is already set against the line."""
    equity_type: EquityType | None = None
    """The type of equity under the standard formula. A line with no type is shocked as type 2."""


def _one_or_several(value: Any) -> Any:
    """Choose here, so that an error speaks of one form only."""
    if isinstance(value, list | tuple):
        if len(value) > MOST_TABLES:
            raise ValueError(f"lists {len(value):,} tables, and at most {MOST_TABLES:,} are read")
        return TypeAdapter(tuple[Source, ...]).validate_python(value) or None
    return None if value is None else Source.model_validate(value)


Sources = Annotated[Source | tuple[Source, ...] | None, BeforeValidator(_one_or_several)]


class AssetKeys(Section):
    cash: Annotated[float, Field(ge=-LARGEST_AMOUNT, le=LARGEST_AMOUNT)] = 0.0
    """The opening cash, which may be negative."""
    bonds: Source | None = None
    """The table of the bonds held."""
    equity: HoldingKeys | Source | None = None
    """The equity held, as one line or as a table of lines."""
    property: HoldingKeys | Source | None = None
    """The property held, as one line or as a table of lines."""
    allocation: WeightKeys
    """The target weights of the general fund. They sum to 1."""
    allocation_path: Annotated[tuple[DatedWeightKeys, ...], Field(max_length=200)] = ()
    """Later target weights, each with its `year`."""
    corridor: CorridorKeys = CorridorKeys()
    """The tolerances around the target weights. A class outside its corridor is brought to the nearer edge."""
    reinvestment_maturity: Maturity = 10
    """The maturity of the bonds that are bought, in years."""
    reinvestment: Annotated[tuple[RungKeys, ...], Field(max_length=50)] = ()
    """A mix of bonds to buy, in place of the single `reinvestment_maturity`."""
    credit: Literal["scaled", "table"] = "scaled"
    """With `"scaled"`, each bond's flows are scaled to its market value. With `"table"`, bonds bear the scenario
    table's spreads and defaults, which add risk only with `esg.credit.model = "cir"`."""
    expense_rate: CostRate = 0.0
    """The yearly investment expenses, as a share of market value."""
    unit_linked: WeightKeys = WeightKeys(equity=1.0)
    """The weights of the fund behind units. Its assets are not listed, because they equal the unit reserves."""
    derivatives: Annotated[Source | None, BeforeValidator(_false_as_none)] = None
    """The table of caps, floors, swaps, swaptions and equity options, or `false` for none."""
    sale_order: Literal["fifo", "pro_rata", "losses_first", "gains_first"] = "fifo"
    """Which lines of bonds, equity and property are sold first."""
    target_duration: Annotated[Annotated[float, Field(ge=1, le=50)] | None, BeforeValidator(_false_as_none)] = None
    """In years: new money buys the maturities that bring the bonds' duration nearest to it."""
    longest_maturity: Maturity = 30
    """In years, of the bonds that `target_duration` may buy."""
    inventory: Sources = None
    """One table of assets of all classes, or a list of them: S.06.02, a TPT, or lines with a CIC code or a type."""
    look_through: Sources = None
    """The TPT of a fund of the inventory, or a list of them. Each names its fund by the code in its first field."""
    exchange_rates: dict[Annotated[str, Field(pattern="^[A-Z]{3}$")], Annotated[float, Field(ge=1e-6, le=1e9)]] = Field(
        default_factory=dict
    )
    """What one euro is worth in each currency in which the inventory states amounts, as in `{ USD = 1.17 }`."""
    fund_default: Literal["type2", "class"] = "type2"
    """How the SCR charges a fund with no TPT: as equity of type 2, or by the class that its CIC code gives."""
    bond_fund_duration: Annotated[float, Field(ge=0, le=50)] = 5.0
    """The duration, in years, of a bond fund that has no TPT and states none."""
    call_volatility: Annotated[float, Field(ge=0, le=0.05)] = 0.0075
    """The normal volatility of rates at which a callable bond's price is split between its spread and its call."""

    @model_validator(mode="after")
    def _inventory_if_needed(self) -> Self:
        if self.look_through and not self.inventory:
            raise ValueError("look_through serves the funds of an inventory, and the case has no assets.inventory")
        if self.exchange_rates and not self.inventory:
            raise ValueError("exchange_rates convert the lines of an inventory, and the case has no assets.inventory")
        if self.exchange_rates.get("EUR", 1) != 1:
            raise ValueError("exchange_rates give what one euro is worth, so that of EUR can only be 1")
        return self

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
    """The life table for men: `TH00-02`, `TF00-02`, `TGH05`, `TGF05` or a file."""
    female: MortalityName
    """The life table for women, chosen in the same way."""
    age_shifts: bool = False
    """Whether the regulatory age shifts apply. Only TH00-02 and TF00-02 have them."""


class LapseCorridorKeys(Section):
    alpha: Rate
    """When the served rate less the market rate is under this gap, the extra lapse rate is `maximum`."""
    beta: Rate
    """The extra lapse rate is zero from this gap up to `gamma`."""
    gamma: Rate
    """Above this gap, the extra lapse rate turns negative."""
    delta: Rate
    """Above this gap, the extra lapse rate is `minimum`."""
    minimum: Annotated[float, Field(ge=-1, le=0)]
    """The lowest extra lapse rate, which is negative or zero."""
    maximum: Share
    """The highest extra lapse rate."""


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
    """The table of the policies in force."""
    new_business: Source | None = None
    """A table of policies written on the valuation date, which are valued apart from the book."""
    mortality: MortalityKeys = MortalityKeys(male="TH00-02", female="TF00-02")
    """The life tables of savings policies. One name or one file serves both sexes."""
    annuity_mortality: MortalityKeys = MortalityKeys(male="TGH05", female="TGF05")
    """The life tables of annuities. One name or one file serves both sexes."""
    lapses: Source | None = None
    """A table of structural lapse rates, for the model points that give none."""
    dynamic_lapses: Annotated[LapseCorridorKeys | None, BeforeValidator(_named_corridor)] = None
    """The law of dynamic lapses: `"none"`, one of the ACPR's corridors `"floor"`, `"mean"` and `"ceiling"`, or your own
    thresholds."""
    dynamic_lapses_by_product: dict[str, ProductCorridor] = Field(default_factory=dict, max_length=MOST_PRODUCT_RULES)
    """The products that have a law of their own, as in `{ legacy = "floor", PER = "none" }`."""
    dynamic_lapses_take_units: bool = False
    """Whether a dynamic lapse takes the whole contract. If not, it takes only the part in euros."""
    expense_rate: CostRate = 0.0
    """The yearly expenses as a share of the reserves, for the model points that give none."""
    expense_per_policy: Amount = 0.0
    """The yearly expenses for one policy, for the model points that give none."""
    claim_expense_rate: CostRate = 0.0
    """The expenses as a share of the claims, for the model points that give none."""
    commission_rate: CostRate = 0.0
    """The yearly commission on the reserves in euros and in units, for the model points that give none."""
    premium_commission_rate: Share = 0.0
    """The commission on premiums, for the model points that give none."""
    retrocession_rate: CostRate = 0.0
    """The share of the unit reserves that fund managers pay back each year, for the model points that give none."""
    fixed_expenses: Amount = 0.0
    """The yearly overheads."""
    fixed_expenses_run_off: bool = False
    """Whether the overheads fall with the expected reserves."""
    expense_inflation: Rate = 0.0
    """The yearly growth of the expenses per policy and of the overheads, on top of any indexation."""
    indexed_expenses: bool = False
    """Whether the expenses per policy and the overheads follow the scenario table's price index."""
    social_levy_rate: Share = 0.0
    """The rate of the social levies (prélèvements sociaux). It is 0.172 in France since 2018."""
    ppe: tuple[Amount, ...] = (0.0,) * 8
    """The opening profit-sharing reserve (PPE): eight vintages, oldest first, or one amount to split equally."""
    capitalisation_reserve: Amount = 0.0
    """The opening capitalisation reserve (réserve de capitalisation)."""
    pre: Amount = 0.0
    """The opening provision for unrealised losses (provision pour risque d'exigibilité)."""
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
    """The insurer aims at this share of the market rate, plus `spread`."""
    spread: Rate = 0.0
    """The rate that is added to that share of the market rate."""
    smoothing: Share = 0.5
    """The weight of last year's rate: target = smoothing × last year's rate + (1 − smoothing) × the aim."""
    largest_fall: Share = 1.0
    """The most by which the target may be under last year's rate. The default sets no limit."""
    largest_rise: Share = 1.0
    """The most by which the target may be over last year's rate. The default sets no limit."""


class TargetRateKeys(TargetFormulaKeys):
    ppe_share: Share = 1.0
    """The share of the PPE that may be drawn in a year to meet the target."""
    gains_share: Share = 1.0
    """The share of the unrealised gains that may be realised in a year to meet the target."""
    margin_share: Share = 0.0
    """The share of the insurer's margin that may be given up in a year to meet the target."""
    margin: Literal["whole", "financial"] = "whole"
    """Whether `margin_share` applies to the year's whole margin, or to its financial margin alone."""
    minimum_margin: Rate | None = None
    """The margin that is never given up, as a share of the opening reserves."""
    by_product: dict[str, TargetFormulaKeys] = Field(default_factory=dict, max_length=MOST_PRODUCT_RULES)
    """The products that have a formula of their own. A key that a product leaves out takes the fund's value."""
    last_rate: LastRate | None = None
    """The rate from which the fund's first target is smoothed. By default, the model points' served rates give it."""
    last_rate_by_product: dict[str, LastRate] = Field(default_factory=dict, max_length=MOST_PRODUCT_RULES)
    """The same rate for the products that have a target of their own."""


class LegalMinimumKeys(Section):
    financial_share: Share = 0.85
    """The share of the financial balance that is owed to policyholders."""
    technical_share: Share = 0.90
    """The share of a positive technical balance that is owed to policyholders."""
    opening_debit: Amount = 0.0
    """The debit of the legal profit-sharing account that is carried in from last year."""


class ImpairmentKeys(Section):
    threshold: Share = 0.20
    """A line is written down when it stands this share under its cost. In very volatile markets, 0.30 is used."""


class TaxKeys(Section):
    rate: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    """The rate of corporate tax. With the surcharge, it is 0.2583 in France since 2022."""
    opening_losses: Amount = 0.0
    """The tax losses that are carried in from past years."""
    offset_share: Share = 1.0
    """The share of a year's profit that past losses may offset."""
    opening_losses_without_own_funds: Amount | None = None
    """What the opening losses would be, had own funds earned nothing. It moves only the frictional cost."""


class DividendKeys(Section):
    payout: Share = 1.0
    """The share of a profit that is paid out. The rest is added to own funds."""
    absorb_losses: bool = False
    """Whether own funds bear a loss, as far as they go, before the shareholder pays in."""
    release_own_funds: bool = True
    """Whether own funds are paid back in the proportion by which the reserves in euros fall."""
    own_funds_cap: Share | None = None
    """Own funds above this share of all policy reserves are paid back at once."""


def _formula_text(value: Any) -> Any:
    """A bare number is a formula too, and `false` takes away that of a case which this one extends."""
    if value is True:
        raise ValueError("write the formula between quotes, or false to have none")
    return None if value is False else str(value) if isinstance(value, int | float | str) else value


FormulaText = Annotated[str | None, BeforeValidator(_formula_text)]


class FormulaKeys(Section):
    """Management rules written as text. Each one that is given replaces the fund's built-in rule."""

    target_rate: FormulaText = None
    """The rate that the insurer aims to serve, such as "0.5 * last_served_rate + 0.5 * market_rate"."""
    dynamic_lapse: FormulaText = None
    """The lapse rate that is added to a model point's structural one, such as "5 * max(-gap - 0.01, 0)"."""
    equity_weight: FormulaText = None
    """The target weight of equity in the general fund's market value. Bonds take the difference."""


class PolicyKeys(Section):
    """The defaults are those of the newest format. `FORMAT_1` lists the others."""

    guarantee: Literal["net", "gross"] = "net"
    """With `"net"`, the guaranteed rate is owed after the loading. With `"gross"`, the loading comes out of it."""
    ppe_funds_guarantee: bool = False
    """Whether the PPE that is released counts towards the guarantee."""
    target_rate: Annotated[TargetRateKeys | None, Switch] = None
    """The rate that the insurer aims to serve (taux cible). `true` turns it on with its defaults."""
    market_rate_maturity: Maturity = 10
    """The maturity, in years, of the par rate that the target and dynamic lapses follow."""
    legal_minimum: Annotated[LegalMinimumKeys | None, Switch] = None
    """The least profit sharing that the law allows (Code des assurances A132-11). `true` turns it on with its
    defaults."""
    impairment: Annotated[ImpairmentKeys | None, Switch] = None
    """The provision for lasting impairment (PDD). `true` turns it on with its defaults."""
    realised_gains_share: Share = 0.0
    """The share of the net unrealised gain on equity and property that is realised every year."""
    own_funds_keep_income: bool = True
    """Whether the income on own funds is kept from paying for the guarantees and the target."""
    surplus_funds_share: Share = 0.0
    """The share of the whole opening PPE that counts as own funds, and not in the best estimate."""
    surplus_funds: Literal["share", "economic"] = "share"
    """With `"share"`, surplus funds are `surplus_funds_share` of the PPE. With `"economic"`, they are the present value
    of the PPE's payments."""
    tax: TaxKeys = TaxKeys()
    """The corporate tax."""
    dividends: DividendKeys = DividendKeys()
    """What the shareholder takes of the result and of own funds."""
    deaths_earn_interest: bool = True
    """Whether the reserves of those who die earn the year's interest (Code des assurances L132-5)."""
    sell_to_pay: bool = True
    """Whether assets are sold to pay the year's benefits. If not, cash may be overdrawn until the next year."""
    own_funds_keep_gains: bool = True
    """Whether the unrealised gains behind own funds go to the shareholder at liquidation."""
    share_capitalisation_reserve_income: bool = False
    """Whether the income on the capitalisation reserve enters the profit-sharing clauses."""
    target_keeps_clauses: bool = True
    """Whether contracts keep the differences that their clauses and loadings make. If not, a target gives them all one
    rate."""
    smooth_from: Literal["served", "chosen"] = "chosen"
    """With `"served"`, the target starts from last year's mean served rate. With `"chosen"`, it starts from that rate
    without the guarantees and the forced releases of PPE."""
    pre: bool = True
    """Whether the provision for unrealised losses (PRE) is set aside."""
    pre_in_technical_balance: bool = True
    """Whether the legal minimum counts the PRE's charge in the technical balance. If not, the charge lowers the
    financial yield."""
    ppe_cap: Share | None = None
    """The ceiling of the PPE, as a share of the reserves in euros before the year's crediting. The excess is
    credited."""
    ppe_floor: Share = 0.0
    """The share of those reserves below which the PPE is not drawn for the target."""
    ppe_runs_off: bool = True
    """Whether the PPE is released as policies leave, once it passes its opening share of the reserves."""
    ppe_before_shareholder: bool = False
    """Whether the PPE pays the guaranteed interest that the year's income does not cover."""
    opening_ppe_ratio: Amount | None = None
    """The share of the reserves in euros under which the PPE does not run off. By default it is today's share."""
    formulas: FormulaKeys = FormulaKeys()
    """The team's own rules for the target rate, dynamic lapses and the weight of equity."""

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
    """The assets of the general fund, and how they are managed. A case that only describes a market has none."""
    liabilities: LiabilityKeys | None = None
    """The savings policies and annuities, their assumptions, and the fund's other reserves."""
    policy: PolicyKeys = PolicyKeys()
    """The management rules of the fund."""
