"""The terms in which result tables are declared, and the columns that several tables share."""

from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from functools import partial
from typing import NamedTuple

from alm import ACCOUNTS


class Meaning(NamedTuple):
    unit: str
    text: str


class Table(NamedTuple):
    holds: str
    columns: Mapping[str, Meaning]
    """In a name, `*` stands for any text, such as the name of a product."""

    def meaning_of(self, column: str) -> Meaning | None:
        matches = (meaning for name, meaning in self.columns.items() if fnmatchcase(column, name))
        return self.columns.get(column) or next(matches, None)


amount = partial(Meaning, "amount")
decimal = partial(Meaning, "decimal")
basis_points = partial(Meaning, "basis points")
years = partial(Meaning, "years")
number = partial(Meaning, "number")
text = partial(Meaning, "text")
flag = partial(Meaning, "true or false")
varying = partial(Meaning, "that of the row")

YEAR = {"year": years("The year of the projection. Year 0 is the valuation date.")}
PATH = {"path": number("The number of the path, from 1.")}
MATURITY = {"maturity": years("The maturity.")}

FIGURES = {
    "market_value": amount("The market value of all the assets on the valuation date."),
    "best_estimate": amount("The present value of benefits and expenses, less premiums and surplus funds."),
    "vif": amount("The value in force: the present value of future profits, less any cost of capital."),
    "indicator": decimal("The VIF divided by the opening reserves."),
    "tvog": amount("The time value of options and guarantees: the PVFP of the forward scenario less the mean PVFP."),
    "duration": years("The mean date of the deflated benefits and expenses."),
    "leakage_bp": basis_points("The part of the market value that nobody receives."),
}


def accounts(*natures: str, without: tuple[str, ...] = ()) -> dict[str, Meaning]:
    """The items of the yearly accounts, each under the step of the year that records it."""
    units = {"rate": decimal, "years": years}
    return {
        name: units.get(item.nature, amount)(f"{item.step}. {item.meaning}.")
        for name, item in ACCOUNTS.items()
        if item.nature in natures and name not in without
    }


def quantiles(unit: Callable[[str], Meaning], *levels: str) -> dict[str, Meaning]:
    """Each level is the decimals of a probability, so that "05" is 5% and "995" is 99.5%."""
    return {f"q{level}": unit(f"The {100 * float(f'0.{level}'):g}% quantile over the paths.") for level in levels}


def prefixed(prefix: str, columns: Mapping[str, Meaning]) -> dict[str, Meaning]:
    return {prefix + name: meaning for name, meaning in columns.items()}
