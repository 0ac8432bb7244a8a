"""QuantLib's fit of a curve to a file of bonds: the peer of the tests and of the benchmark."""

import datetime

import numpy as np
import pandas as pd
import QuantLib as ql

from esg.curves import Quotes


def our_bonds(frame: pd.DataFrame) -> Quotes:
    dates = [datetime.date.fromisoformat(text) for text in frame.maturity_date]
    return Quotes.dated_bonds(datetime.date.fromisoformat(frame.date[0]), dates, frame.coupon, frame.clean_price)


def quantlib_bonds(frame: pd.DataFrame) -> list[ql.Bond]:
    today = ql.Settings.instance().evaluationDate = ql.DateParser.parseISO(frame.date[0])
    bonds = []
    for text, coupon in zip(frame.maturity_date, frame.coupon, strict=True):
        maturity = ql.DateParser.parseISO(text)
        start = maturity - ql.Period(maturity.year() - today.year() + 1, ql.Years)
        schedule = ql.MakeSchedule(start, maturity, ql.Period(ql.Annual), convention=ql.Unadjusted, backwards=True)
        bonds.append(
            ql.FixedRateBond(0, 100.0, schedule, [coupon], ql.ActualActual(ql.ActualActual.ISMA), ql.Unadjusted)
        )
    return bonds


def quantlib_prices(frame: pd.DataFrame, fitting: ql.FittingMethod) -> np.ndarray:
    """Each bond's clean price on the fitted curve."""
    bonds = quantlib_bonds(frame)
    quoted = zip(frame.clean_price, bonds, strict=True)
    helpers = [ql.BondHelper(ql.QuoteHandle(ql.SimpleQuote(price)), bond) for price, bond in quoted]
    curve = ql.FittedBondDiscountCurve(ql.DateParser.parseISO(frame.date[0]), helpers, ql.Actual36525(), fitting)
    return np.array([ql.BondFunctions.cleanPrice(bond, curve) for bond in bonds])


def errors(quotes: Quotes, clean_prices: np.ndarray) -> tuple[float, ...]:
    """The root-mean-square errors in price, per 100, and in yield, in bp."""
    flows = quotes.cash_flows()
    fitted = flows._replace(prices=clean_prices / 100 + quotes.accrued)
    gaps = 100 * (fitted.prices - flows.prices), 1e4 * (fitted.yields() - flows.yields())
    return tuple(float(np.sqrt(np.mean(gap**2))) for gap in gaps)
