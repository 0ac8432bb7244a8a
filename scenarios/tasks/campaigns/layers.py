"""Cases laid over one another: the same book at another date, or another book on the same market."""

import datetime
import re
from pathlib import Path
from typing import Any

from esg.settings import Settings
from scenarios.case.case import Case
from scenarios.case.documents import Document, Overrides, bundled_cases, merged, newest_format, overridden, read_case
from scenarios.case.loading import parse
from scenarios.case.shock import Shock
from scenarios.chain import Inputs, load_inputs
from scenarios.chain.memory import Memory, fingerprint
from scenarios.chain.shocks import shocked
from scenarios.common.findings import InputError
from scenarios.tasks.campaigns.file import InlineCase


def case_document(reference: Any) -> Document:
    """The keys of a case given by its name, its file or its own table, or of the bundled market of a date."""
    if isinstance(reference, InlineCase):
        return dict(reference)
    if is_date(reference):
        dates = [name.removeprefix("market-") for name in bundled_cases() if name.startswith("market-")]
        if str(reference) not in dates:
            raise InputError(f"{reference}: no market of that date is bundled, only those of {', '.join(dates)}.")
        reference = f"market-{reference}"
    return read_case(reference)


def is_date(reference: Any) -> bool:
    is_written = isinstance(reference, str | Path) and re.fullmatch(r"\d{4}-\d\d-\d\d", str(reference))
    return isinstance(reference, datetime.date) or bool(is_written)


def laid_over(document: Document, reference: Any) -> Document:
    """Merge two cases as `extends` would. The result keeps the lower case's name, without its published figures."""
    layer = case_document(reference)
    below, above = (keys if isinstance(keys := each.get("market"), dict) else {} for each in (document, layer))
    if "scenarios" in below and "curve" in above and "scenarios" not in above:
        raise InputError(
            f"{document.get('name')}: its ready table, market.scenarios, cannot follow the quotes of "
            f"{layer.get('name')}. Give a whole case for each date."
        )
    own = {key: value for key, value in layer.items() if key not in ("name", "description")}
    stamp = {} if isinstance(reference, InlineCase) else newest_format(document, layer)
    return merged({key: value for key, value in document.items() if key != "published"}, own) | stamp


def checked_case(document: Document, place: str, *overrides: Overrides) -> Case:
    for changes in overrides:
        document = overridden(document, changes)
    return parse(Case, document, place)


class Loader:
    """Load inputs as `load_inputs` does, but only once for cases that differ only in their shock or their models."""

    def __init__(self) -> None:
        self._read = Memory(megabytes=500)

    def load(self, case: Case) -> Inputs:
        # Of the generator's keys, only the credit spreads enter the opening prices.
        # A VA that is measured on the book depends on them all.
        esg = case.esg if case.solvency.va_2027 else Settings(credit=case.esg.credit)
        stated = case.model_copy(update={"shock": Shock(), "esg": esg})
        return shocked(self._read.recall(fingerprint(stated), lambda: load_inputs(stated)), case)
