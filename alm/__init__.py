"""A scenario table and a book in, a valuation out."""

from alm.assets.bonds import BondLines, Bonds, OpeningPrices
from alm.assets.derivatives import Derivatives
from alm.assets.holdings import Holdings
from alm.assets.portfolio import Assets, Rung, Weights
from alm.book import Book
from alm.figures import Valuation
from alm.loop.accounts import ACCOUNTS
from alm.policy import Dividends, Formulas, LegalMinimum, Policy, TargetRate, Tax
from alm.projection import FAN_ITEMS, Projection, project
from alm.valuation import summarise

__all__ = [
    "ACCOUNTS",
    "FAN_ITEMS",
    "Assets",
    "BondLines",
    "Bonds",
    "Book",
    "Derivatives",
    "Dividends",
    "Formulas",
    "Holdings",
    "LegalMinimum",
    "OpeningPrices",
    "Policy",
    "Projection",
    "Rung",
    "TargetRate",
    "Tax",
    "Valuation",
    "Weights",
    "project",
    "summarise",
]
