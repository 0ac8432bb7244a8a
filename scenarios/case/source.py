"""A case's reference to a table: a file name, or `{ file = ..., ... }` to say more."""

import datetime
from pathlib import Path
from typing import Any

from pydantic import field_validator, model_validator

from scenarios.case.section import Section, resolve_path


class Source(Section):
    file: Path
    sheet: str | None = None
    date: datetime.date | None = None
    """When the quotes were observed. On another day than the valuation's, they are reported as a stand-in."""
    origin: str | None = None
    """Where the figures come from, for the report."""

    @model_validator(mode="before")
    @classmethod
    def _from_file_name(cls, value: Any) -> Any:
        return {"file": value} if isinstance(value, str | Path) else value

    @field_validator("file", mode="before")
    @classmethod
    def _resolved(cls, value: Any) -> Any:
        return resolve_path(value) if isinstance(value, str | Path) else value
