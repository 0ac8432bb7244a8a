"""How the fund is managed. With the defaults, each policy gets what its contract says and no more."""

from dataclasses import dataclass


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


@dataclass(frozen=True)
class Policy:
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
