"""The volatility adjustment from 2027 (Directive 2009/138/EC art. 77d; Regulation 2015/35 art. 50, 51 and 51a).

    VA = 85% × CSSR × (own-portfolio factor × RCS  +  ω max(RCS_country − 1.3 RCS, 0))

RCS is the risk-corrected spread of the reference portfolio, CSSR the insurer's credit spread sensitivity ratio, and ω
brings in the country's part as its spread widens.
"""

from esg.curves import regulation


def risk_correction(spread: float, long_term_average: float, *, government: bool) -> float:
    """Return the part of a spread that pays for default and downgrade. `government` means a state of the EEA."""
    shares, cap = regulation.GOVERNMENT_RISK_CORRECTION if government else regulation.OTHER_RISK_CORRECTION
    spread, average = max(spread, 0.0), max(long_term_average, 0.0)
    slices = min(spread, average), _within(spread - average, average), max(spread - 2 * average, 0.0)
    return min(sum(share * part for share, part in zip(shares, slices, strict=True)), cap * average)


def credit_spread_sensitivity_ratio(fall_in_assets: float, fall_in_best_estimate: float) -> float:
    """Return the CSSR: the fall in fixed-income assets / the fall in the best estimate, kept between 0 and 1.

    Both falls are measured under the same notional VA, of 85% × RCS.
    """
    return _within(fall_in_assets / fall_in_best_estimate, 1.0) if fall_in_best_estimate > 0 else 1.0


def volatility_adjustment_2027(
    risk_corrected_spread: float,
    sensitivity_ratio: float = 1.0,
    *,
    own_portfolio_factor: float | None = None,
    country_spread: float = 0.0,
    country_debt_share: float = 1.0,
) -> float:
    """Return one insurer's VA, rounded to a whole bp. With an own-portfolio factor, there is no country component."""
    if not (0 <= sensitivity_ratio <= 1 and 0 <= country_debt_share <= 1):
        raise ValueError("the sensitivity ratio and the country's debt share are decimals from 0 to 1.")
    if own_portfolio_factor is None:
        excess = max(country_spread - regulation.COUNTRY_SPREAD_MULTIPLE * risk_corrected_spread, 0.0)
        ramp = (country_spread * country_debt_share - regulation.COUNTRY_TRIGGER) / regulation.COUNTRY_RAMP
        spread = risk_corrected_spread + _within(ramp, 1.0) * excess
    else:
        spread = risk_corrected_spread * _within(own_portfolio_factor, regulation.HIGHEST_OWN_PORTFOLIO_FACTOR)
    return round(regulation.VA_APPLICATION_RATIO * sensitivity_ratio * spread, 4)


def _within(value: float, ceiling: float) -> float:
    return min(max(value, 0.0), ceiling)
