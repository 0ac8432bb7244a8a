"""The cases that a study compares: whole cases, or one book on several markets."""

import datetime
import itertools
from collections.abc import Sequence

from scenarios.campaigns.comparison import unit_warnings
from scenarios.campaigns.file import StoredCampaign, StoredVariant
from scenarios.campaigns.layers import case_document, checked_case, laid_over
from scenarios.case.documents import CaseLike, Overrides
from scenarios.chain import Inputs, load_inputs
from scenarios.chain.market import QUOTE_KEYS, stand_in
from scenarios.findings import Findings, InputError

Point = CaseLike | datetime.date
"""A whole case; a case with a market and no book; or the date of a bundled market."""

MAX_POINTS = 500
_BOOK_KEYS = {"assets", "liabilities", "protection", "funds"}


def has_book(point: Point) -> bool:
    return bool(_BOOK_KEYS & case_document(point).keys())


def open_points(points: Sequence[Point], case: CaseLike, overrides: Overrides) -> list[Inputs]:
    """A point without a book takes that of `case`. The faults of all points are raised together."""
    if len(points) > MAX_POINTS:
        raise InputError(f"{len(points)} cases were given, and a study takes at most {MAX_POINTS}.")
    findings, opened = Findings(), []
    for point in points:
        with findings.collecting(str(point)):
            document = case_document(point) if has_book(point) else laid_over(case_document(case), point)
            opened.append(load_inputs(checked_case(document, document["name"], overrides)))
    findings.raise_errors()
    return opened


def by_date(opened: Sequence[Inputs]) -> dict[datetime.date, Inputs]:
    dated: dict[datetime.date, Inputs] = {}
    for inputs in opened:
        name, date = inputs.case.name, inputs.case.valuation_date
        if date is None:
            raise InputError(f"{name}, key valuation_date: it is needed to place the case in time, and missing.")
        if date in dated:
            raise InputError(f"{name}, key valuation_date: {dated[date].case.name} is also dated {date}. Keep one.")
        dated[date] = inputs
    return dict(sorted(dated.items()))


def stand_ins(inputs: Inputs) -> list[str]:
    """The quotes that are of another day than the valuation."""
    sources = {key: getattr(inputs.case.market, key) for key in QUOTE_KEYS if inputs.market is not None}
    return [f"market.{key}" for key, source in sources.items() if source and stand_in(source, inputs.case)]


def input_warnings(opened: Sequence[Inputs]) -> list[str]:
    own = ([*inputs.warnings, *unit_warnings(inputs.case, opened[0].case)] for inputs in opened)
    return list(dict.fromkeys(itertools.chain(*own)))


def as_campaign(title: str, named: dict[str, Inputs], base: Inputs) -> StoredCampaign:
    """What the run folder keeps of a study's cases. `alm campaign` values them again."""
    variants = (StoredVariant(name=name, case=inputs.case) for name, inputs in named.items())
    return StoredCampaign(title=title, base=base.case, variant=tuple(variants))
