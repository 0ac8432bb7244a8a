"""The result of a command, the same in Python, on the terminal and in a run folder."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from esg.findings import Finding
    from scenarios.case.section import Section
    from scenarios.inputs.kept import KeptFile


@dataclass(frozen=True, eq=False)
class Run:
    """Headline figures in `summary`, which is the command's JSON, and the detail in pandas `tables`."""

    kind: str
    """What was run. The module of that name in `reports.pages` draws it."""
    summary: Mapping[str, Any] = field(repr=False)
    tables: Mapping[str, "pd.DataFrame"] = field(repr=False)
    case: "Section | None" = field(default=None, repr=False)
    """The settings, saved with the files that they name so that the run can be repeated."""
    _files: "Mapping[Path, KeptFile]" = field(default_factory=dict, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        """Every summary has `findings`, cautions first, their messages as `warnings`, and `stand_ins`."""
        from esg.findings import Finding, in_order
        from scenarios.inputs.kept import kept_files

        object.__setattr__(self, "_files", kept_files(self.case, self._files))

        # JSON keeps a message's level in `findings` alone.
        recorded = {finding: finding for finding in map(Finding.of, self.summary.get("findings", ()))}
        findings = in_order([*(recorded.get(text, text) for text in self.summary.get("warnings", ())), *recorded])
        said = {"findings": [finding.record() for finding in findings], "warnings": findings}
        stand_ins = list(dict.fromkeys(self.summary.get("stand_ins", ())))
        object.__setattr__(self, "summary", {**self.summary, **said, "stand_ins": stand_ins})

    @property
    def cautions(self) -> list["Finding"]:
        """The findings by which a figure may be wrong or incomplete."""
        return [finding for finding in self.summary["warnings"] if finding.level == "caution"]

    def __getitem__(self, key: str) -> Any:
        return self.summary[key]

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write the run folder, whole or not at all."""
        from scenarios.run_folder import write_run

        return write_run(self, Path(folder), self._files, report=report)
