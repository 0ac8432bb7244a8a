"""One end of a comparison: a case as it was read, with the figures that its run folder stored."""

import calendar
import datetime
import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from esg.settings import MAX_HORIZON
from scenarios.case.case import Case
from scenarios.case.documents import CaseLike, Overrides, find_case, read_toml
from scenarios.case.loading import load_case
from scenarios.case.shock import Shock
from scenarios.chain import Inputs, load_inputs
from scenarios.chain.shocks import shocked
from scenarios.common.findings import Findings, InputError
from scenarios.common.source import Source
from scenarios.curves.reading import read_curve_file
from scenarios.runs.earlier_run import digests
from scenarios.runs.stored import Content, read_content, stamp_of


@dataclass(frozen=True, eq=False)
class Closing:
    case: Case
    unshocked: Inputs
    """The inputs before the case's `[shock]`, which is a step of its own."""
    tables: Mapping[str, pd.DataFrame]
    stored: Content | None = None
    """The run that was stored with the case, if it is of these very inputs."""

    @classmethod
    def of(cls, case: Case, findings: Findings | None = None) -> "Closing":
        tables: dict[str, pd.DataFrame] = {}
        findings = replace(findings or Findings(), tables=tables)
        inputs = load_inputs(case.model_copy(update={"shock": Shock()}), findings)
        inputs.required_book()
        return cls(case, replace(inputs, case=case), tables)

    @cached_property
    def inputs(self) -> Inputs:
        return shocked(self.unshocked, self.unshocked.case)

    def table(self, *sources: Source) -> pd.DataFrame | None:
        """Return the rows of these files as they were understood, or None if they are not rows under known headers."""
        parts = [self.tables.get(part.model_dump_json()) for source in sources for part in source.parts()]
        found = [part for part in parts if part is not None]
        if sources[0] is self.case.market.curve and (not found or "date" in found[0]):
            return self._curve_of_its_date(sources[0])
        if len(found) < len(parts):
            return None
        whole = pd.concat(found, ignore_index=True)
        whole.attrs = found[0].attrs
        return whole

    def _curve_of_its_date(self, source: Source) -> pd.DataFrame:
        """For a file that holds several curves, as EIOPA's workbook does."""
        case = self.case
        file = read_curve_file(source, case.curve, case.valuation_date, case.market.volatility_adjustment, Findings())
        if file.ready is not None:
            years = np.arange(1.0, MAX_HORIZON + 1)
            return pd.DataFrame({"maturity": years, "rate": file.ready.spot(years)})
        quotes = file.quotes
        rates = (
            {"coupon": quotes.rates, "price": quotes.prices} if quotes.kind == "bond" else {"swap_rate": quotes.rates}
        )
        return pd.DataFrame({"maturity": quotes.maturities, **rates})


def open_closing(name: CaseLike, overrides: Overrides) -> Closing:
    """Read a case or a run folder."""
    if not isinstance(name, str | os.PathLike | Mapping):
        raise InputError(
            f"a closing is a case or a run folder, and not a {type(name).__name__}. Save a run with run.save(folder)."
        )
    folder = _run_folder(name)
    findings = Findings()
    closing = Closing.of(load_case(name, overrides, findings), findings)
    return replace(closing, stored=read_content(folder)) if folder and not overrides and _is_intact(folder) else closing


def _run_folder(name: CaseLike) -> Path | None:
    """Return the folder if it stores the figures of one case, and refuse the run of a campaign or a study."""
    if isinstance(name, Mapping) or not os.path.isdir(name) or (stamp := stamp_of(Path(name))) is None:
        return None
    file = Path(name, "case.toml")
    if not file.is_file() or "variant" in read_toml(file):
        raise InputError(
            f"{name}: this run of kind {stamp['kind']} is not that of one case. "
            "Give a case, or the run folder of alm value or alm solvency."
        )
    is_meant = find_case(name).resolve() == file.resolve()  # a bundled name wins over a folder
    return Path(name) if is_meant and stamp["kind"] in ("valuation", "solvency") else None


def _is_intact(folder: Path) -> bool:
    """Whether the case and its tables are still those that the run stored."""
    written, found = (stamp_of(folder) or {}).get("files", {}), digests(folder)
    return all(found.get(name) == digest for name, digest in written.items() if name.startswith(("case.", "inputs")))


def content_digest(source: Source) -> str:
    """Return a digest of a file's or a folder's bytes, and of the settings that change how they are read."""
    digest = hashlib.sha256(source.model_dump_json(exclude={"file", "date", "origin", "pinned"}).encode())
    for path in sorted(source.file.rglob("*")) if source.file.is_dir() else [source.file]:
        if path.is_file():
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def years_between(start: datetime.date | None, end: datetime.date | None) -> float:
    """Count in months, so that two quarter-ends are 0.25 apart. It is zero unless both dates are known."""
    if start is None or end is None:
        return 0.0
    months = 12.0 * (end.year - start.year) + end.month - start.month
    if start.day != end.day:
        before, after = (date.day / calendar.monthrange(date.year, date.month)[1] for date in (start, end))
        months += after - before
    return months / 12
