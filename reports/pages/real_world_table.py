"""The report on a real-world scenario table that was written to a file."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reports.kit import Document, Section
from reports.real_world import described, parameter_table


def build(summary: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> Document:
    scenarios = summary["scenarios"]
    section = Section("The scenarios", [*described(scenarios), parameter_table(tables["parameters"])])
    return Document(f"{scenarios['title']} scenarios: {summary['case']}", summary["table"], sections=[section])
