"""Market quotes: swaptions, equity options and inflation swaps."""

import re

import pandas as pd

from scenarios.case.source import Source
from scenarios.findings import Findings, InputError
from scenarios.inputs.spec import Column, Grid, Kind, TableSpec
from scenarios.inputs.table import locate, read_table

_WEIGHT = Column("weight", required=False, default=1.0, low=0)
_MATURITY = Column("maturity_years", Kind.YEARS, positive=True, high=150)

SWAPTIONS = TableSpec(
    "swaption quotes",
    (
        Column("expiry_years", Kind.YEARS, positive=True, high=100),
        Column("tenor_years", Kind.YEARS, positive=True, high=100),
        Column(
            "strike_offset_bp", Kind.BASIS_POINTS, required=False, default=0.0, low=-2000, high=2000, at_the_money="0"
        ),
        Column("normal_vol_bp", Kind.BASIS_POINTS, required=False, low=2, high=600),
        Column("lognormal_vol", Kind.RATE, required=False, low=0.01, high=3),
        Column("shift", Kind.RATE, required=False, low=0, high=0.5, usual=(0, 0.2)),
        _WEIGHT,
    ),
    unique=("expiry_years", "tenor_years", "strike_offset_bp"),
    one_of=(("normal_vol_bp", "lognormal_vol"),),
    grids=(
        Grid("expiry_years", "tenor_years", "normal_vol_bp"),
        Grid("expiry_years", "strike_offset_bp", "normal_vol_bp"),
    ),
)
EQUITY_OPTIONS = TableSpec(
    "equity option quotes",
    (
        _MATURITY,
        Column(
            "moneyness", Kind.RATE, required=False, default=1.0, low=0.05, high=10, usual=(0.2, 3), at_the_money="100%"
        ),
        Column("implied_vol", Kind.RATE, low=0.01, high=3),
        _WEIGHT,
    ),
    unique=("maturity_years", "moneyness"),
    grids=(Grid("maturity_years", "moneyness", "implied_vol"),),
)
INFLATION_SWAPS = TableSpec(
    "inflation swap quotes",
    (_MATURITY, Column("breakeven", Kind.RATE, low=-0.1, high=0.2, usual=(-0.02, 0.08)), _WEIGHT),
    unique=("maturity_years",),
)


def read_swaptions(source: Source, findings: Findings) -> pd.DataFrame:
    """Quotes with either `normal_vol_bp`, or `lognormal_vol` and its `shift`. The type is never guessed."""
    quotes = _read_quotes(source, SWAPTIONS, findings)
    place = locate(quotes)
    if "normal_vol_bp" in quotes and "lognormal_vol" in quotes:
        if source.holds not in ("normal_vol_bp", "lognormal_vol"):
            raise InputError(
                f'{place}: it has normal and lognormal volatilities. Give it holds = "normal_vol_bp" or '
                'holds = "lognormal_vol" in the case.'
            )
        quotes = quotes.drop(columns="lognormal_vol" if source.holds == "normal_vol_bp" else "normal_vol_bp")
    elif source.holds is not None and source.holds not in quotes:
        raise InputError(f"{place}: the case says that it holds {source.holds}, and its header says otherwise.")
    if "lognormal_vol" in quotes and "shift" not in quotes:
        raise InputError(
            f"{place}: lognormal volatilities need their shift. Add a column, or give this file "
            "defaults = { shift = 0.02 } in the case (0 for Black's own)."
        )
    if (
        quotes.attrs["grid"]
        and source.holds is None
        and re.search(r"(?i)log.?normal|black", str(quotes.attrs["titles"]))
    ):
        raise InputError(
            f'{place}: its title speaks of lognormal volatilities. Give it holds = "lognormal_vol" or '
            'holds = "normal_vol_bp" in the case.'
        )
    if 0 < (widest := quotes["strike_offset_bp"].abs().max()) < 5:
        raise InputError(
            f"{locate(quotes, column='strike_offset_bp')}: its strikes would all lie within {widest:g} bp of the "
            'money. Write basis points, or give this file units = { strike_offset_bp = "%" } or "decimal" in the case.'
        )
    return quotes.drop(columns="shift") if "shift" in quotes and "normal_vol_bp" in quotes else quotes


def read_equity_options(source: Source, findings: Findings) -> pd.DataFrame:
    """Black-Scholes volatilities by maturity and by strike over spot."""
    return _read_quotes(source, EQUITY_OPTIONS, findings)


def read_inflation_swaps(source: Source, findings: Findings) -> pd.DataFrame:
    """Zero-coupon breakeven rates."""
    return _read_quotes(source, INFLATION_SWAPS, findings).sort_values("maturity_years")


def _read_quotes(source: Source, spec: TableSpec, findings: Findings) -> pd.DataFrame:
    quotes = read_table(source, spec, findings)
    if not quotes["weight"].any():
        raise InputError(f"{locate(quotes, column='weight')}: every weight is zero.")
    return quotes
