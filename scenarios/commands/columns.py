"""A summary's list of records as a table on the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.terminal import show_table


def figure(value: Any, form: str) -> str:
    return "" if value is None else format(value, form)


def show_records(records: Sequence[Mapping[str, Any]], columns: Mapping[str, tuple[str, str]]) -> None:
    """`columns` gives each key's label and format. Texts, whose format is "", come first. Empty columns are skipped."""
    cells = {column: [figure(record.get(key), column[1]) for record in records] for key, column in columns.items()}
    kept = {column: texts for column, texts in cells.items() if any(texts)}
    header = [label for label, _ in kept]
    show_table(zip(*kept.values(), strict=True), header, text_columns=sum(not form for _, form in kept))
