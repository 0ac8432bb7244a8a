"""How the fund is managed. With the defaults, each policy gets what its contract says and no more."""

from dataclasses import dataclass
from typing import Literal

PPE_VINTAGES = 8
"""Profit sharing must reach the policies within eight years (Code des assurances A132-16)."""


@dataclass(frozen=True)
class TargetRate:
    """The rate that the insurer would like to serve (taux cible).

    It is `smoothing` × last year's served rate + (1 − `smoothing`) × (`market_share` × the market rate + `spread`),
    kept within `largest_fall` and `largest_rise` of last year's.
    """

    market_share: float = 1.0
    spread: float = 0.0
    smoothing: float = 0.5
    largest_fall: float = 1.0
    largest_rise: float = 1.0
    ppe_share: float = 1.0
    """How much of the PPE may be drawn in a year to meet the target; likewise of the gains and of the margin."""
    gains_share: float = 1.0
    margin_share: float = 0.0
    margin: Literal["whole", "financial"] = "whole"
    """What `margin_share` is a share of: the year's whole margin, or (1 − profit share) × the policies' income."""
    minimum_margin: float | None = None
    """No margin is given up that would leave the insurer less than this share of the opening reserves."""
    by_product: tuple[tuple[str, "TargetRate"], ...] = ()
    """Products with a target of their own. Only its formula is read: the funding is common to the fund."""
    last_rate: float | None = None
    """The rate from which the first target is smoothed. By default, the model points' served rates give it."""
    last_rate_by_product: tuple[tuple[str, float], ...] = ()
    """The same, for the products that have a target of their own."""


@dataclass(frozen=True)
class LegalMinimum:
    """The least profit sharing that the law allows (Code des assurances A132-11)."""

    financial_share: float = 0.85
    technical_share: float = 0.90
    opening_debit: float = 0.0


@dataclass(frozen=True)
class Tax:
    rate: float = 0.0
    opening_losses: float = 0.0
    offset_share: float = 1.0
    """The share of a year's profit that past losses may offset."""
    opening_losses_without_own_funds: float | None = None
    """What the losses would be, had own funds earned nothing. Only the frictional cost reads it."""

    def losses_without_own_funds(self) -> float:
        stated = self.opening_losses_without_own_funds
        return self.opening_losses if stated is None else stated


@dataclass(frozen=True)
class Dividends:
    """What the shareholder takes. By default, it is each year's result, and own funds stay constant."""

    payout: float = 1.0
    """The share of a profit that is paid out. The rest is added to own funds."""
    absorb_losses: bool = False
    """Whether a loss comes out of own funds, as far as they go, before the shareholder pays in."""
    release_own_funds: bool = False
    """Whether own funds are paid back in the proportion by which the reserves in euros fall."""
    own_funds_cap: float | None = None
    """Own funds above this share of all policy reserves are paid back at once."""


@dataclass(frozen=True)
class Formulas:
    """Management rules written as text. Each one that is given replaces the fund's built-in rule."""

    target_rate: str | None = None
    """The rate that the insurer aims to serve. It is funded as `Policy.target_rate` says, or else as by default."""
    dynamic_lapse: str | None = None
    """The lapse rate that is added to a model point's structural one."""
    equity_weight: str | None = None
    """The target weight of equity in the general fund's market value. Bonds take the difference."""


@dataclass(frozen=True)
class Policy:
    """The defaults are the rules of Schaeffer (2022). A case of format 2 changes those that a real book needs."""

    ppe_funds_guarantee: bool = False
    target_rate: TargetRate | None = None
    market_rate_maturity: int = 10
    """The par rate that the target follows and that policyholders expect."""
    legal_minimum: LegalMinimum | None = None
    realised_gains_share: float = 0.0
    """The share of the net unrealised gain on equity and property that is realised every year."""
    impairment_threshold: float | None = None
    """How far under its cost a line must stand to be written down."""
    own_funds_keep_income: bool = False
    """Whether the income on own funds is kept from paying for guarantees and the target."""
    surplus_funds_share: float = 0.0
    """The share of the opening PPE that counts as own funds, and not in the best estimate."""
    tax: Tax = Tax()
    surplus_funds: Literal["share", "economic"] = "share"
    """With "economic", surplus funds are the present value of the PPE's payments, and not a flat share of it."""
    dividends: Dividends = Dividends()
    deaths_earn_interest: bool = False
    """Deaths are paid at the end of the year, so the law gives them its interest (Code des assurances L132-5)."""
    sell_to_pay: bool = False
    """Whether assets are sold to pay the year's benefits. If not, cash may be overdrawn until the next year."""
    own_funds_keep_gains: bool = False
    """Whether the unrealised gains behind own funds go to the shareholder at liquidation (A132-14)."""
    share_capitalisation_reserve_income: bool = True
    """Whether the income on the capitalisation reserve enters the profit-sharing clauses."""
    target_keeps_clauses: bool = False
    """Whether contracts keep the differences that their clauses and loadings make. If not, all get one rate."""
    smooth_from: Literal["served", "chosen"] = "served"
    """The target starts from last year's mean served rate, or from that rate without guarantees and forced releases."""
    pre: bool = True
    """Whether the provision for unrealised losses (PRE) is kept."""
    pre_in_technical_balance: bool = False
    """Whether the legal minimum counts the PRE's charge in the technical balance, or in the financial yield."""
    ppe_cap: float | None = None
    """The PPE's ceiling, as a share of the reserves in euros before the year's crediting. The excess is credited."""
    ppe_floor: float = 0.0
    """The share of those reserves below which the PPE is not drawn for the target."""
    ppe_runs_off: bool = False
    """Whether the PPE is released as policies leave, once it passes its opening share of the reserves."""
    ppe_before_shareholder: bool = False
    """Whether the PPE pays the guaranteed interest that the year's income does not cover."""
    opening_ppe_ratio: float | None = None
    """The share of the reserves that `ppe_runs_off` takes as the opening one. By default it is the book's own."""
    formulas: Formulas = Formulas()
    """The rules that are written as formulas."""

    def has_target(self) -> bool:
        return self.target_rate is not None or self.formulas.target_rate is not None
