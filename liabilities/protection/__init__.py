"""Protection products (prévoyance), after chapter 4 of the ISFA and Humanis thesis on the UFR (2018).

Their flows do not depend on the insurer's assets, so each is projected once, to its last life, and valued on a curve.
"""

from liabilities.protection.assumptions import Expenses, Lives, RateTable, Stress
from liabilities.protection.care import LongTermCare
from liabilities.protection.disability import Incapacity, Invalidity
from liabilities.protection.health import LifetimeHealth
from liabilities.protection.product import Flows, Product
from liabilities.protection.whole_life import WholeLife

__all__ = [
    "Expenses",
    "Flows",
    "Incapacity",
    "Invalidity",
    "LifetimeHealth",
    "Lives",
    "LongTermCare",
    "Product",
    "RateTable",
    "Stress",
    "WholeLife",
]
