"""What `alm curve` is asked for. It is saved in the run folder, with its files."""

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from pydantic import Field

from scenarios.case.curve import CurveSettings, Method
from scenarios.case.documents import Overrides, overridden
from scenarios.case.loading import parse
from scenarios.common.frames import with_files
from scenarios.common.section import Section
from scenarios.common.source import Source

if TYPE_CHECKING:
    import pandas as pd

File: TypeAlias = "str | os.PathLike[str] | Source | pd.DataFrame"
Request = TypeVar("Request", bound=Section)


class Comparison(Section):
    method: Method
    quotes: Source | None = None


class CurveRequest(Section):
    quotes: Source
    date: datetime.date | None = None
    with_va: bool = False
    """Whether to read the sheet of EIOPA's workbook that has the volatility adjustment."""
    curve: CurveSettings = CurveSettings()
    compare: tuple[Comparison, ...] = Field((), max_length=7)


class UfrPathRequest(Section):
    history: Source
    ufr: float | None = Field(None, ge=-0.1, le=0.2)
    inflation_target: float = Field(0.02, ge=0, le=0.2)
    future_real_rate: float | None = Field(None, ge=-0.1, le=0.1)
    years: int = Field(10, ge=1, le=100)


def checked(model: type[Request], keys: Mapping[str, Any], overrides: Overrides) -> Request:
    """Keys that are None keep their defaults."""
    return parse(model, overridden(_given(keys), overrides), "alm curve")


def source_keys(file: File) -> dict[str, Any]:
    return (
        file.model_dump(exclude_unset=True) if isinstance(file, Source) else {"file": Path(with_files(file, "quotes"))}
    )


def _given(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _given(value) if isinstance(value, dict) else value for key, value in keys.items() if value is not None
    }
