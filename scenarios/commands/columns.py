"""Figures and tables on the terminal, to the same digits as in the reports."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.common.terminal import say, show_table

AMOUNT, CHANGE = "amount", "+amount"
"""Use this in place of a format, to get the digits and the unit that suit the table's amounts."""


def figure(value: Any, form: str) -> str:
    """A figure without the word "million", or a blank if it is missing."""
    from reports.formats import digits_of, is_missing

    if is_missing(value):
        return ""
    return value if isinstance(value, str) else _typed(digits_of(value, form))


def estimate(value: float, half_width: float | None, form: str) -> str:
    """An amount with its interval, as in "12,740 ± 5 million"."""
    from reports.formats import show_estimate

    return _typed(show_estimate(value, half_width, form))


def show_estimates(rows: Sequence[tuple[str, Any, float | None, str]], published: Sequence[str] = ()) -> None:
    """A line for each label, value, 95% interval and format, beside any published figure."""
    from reports.formats import with_interval

    cells = [(label, *with_interval(value, half_width or None, form)) for label, value, half_width, form in rows]
    heading = "± 95%" if any(half_width for _, _, half_width, _ in rows) else ""
    width = max(len(heading), *(len(after) for _, _, after in cells))
    lines = [[label, _typed(value), after.ljust(width)] for label, value, after in cells]
    header = ["", "Value", heading.ljust(width)]
    if any(published):
        lines, header = [[*line, text] for line, text in zip(lines, published, strict=True)], [*header, "Published"]
    show_table(lines, header)


def show_records(
    records: Sequence[Mapping[str, Any]], columns: Mapping[str, tuple[str, str]], scale: float | None = None
) -> None:
    """`columns` gives each key's label and format. Texts, whose format is "", come first. Empty columns are skipped.

    Amounts are out of a total of `scale`, by default the largest of them.
    """
    from reports.formats import money_format

    keys = [key for key, (_, form) in columns.items() if form in (AMOUNT, CHANGE)]
    amounts = [(key, value) for key in keys for record in records if (value := record.get(key)) and value == value]
    scale = scale or max((abs(value) for _, value in amounts), default=None)
    money = money_format(scale, *(value for key, value in amounts if key.endswith("ci95")))
    cells = [
        (label, form, [figure(record.get(key), form.replace(AMOUNT, money)) for record in records])
        for key, (label, form) in columns.items()
    ]
    kept = [column for column in cells if any(column[2])]
    rows = zip(*(texts for _, _, texts in kept), strict=True)
    show_table(rows, [label for label, _, _ in kept], text_columns=sum(not form for _, form, _ in kept))
    say_unit(money)


def say_unit(money: str) -> None:
    """Print the unit of the amounts under a table whose cells leave it out."""
    from reports.formats import is_in_millions

    if is_in_millions(money):
        say("  Amounts are in millions.")


def _typed(text: str) -> str:
    """Use a hyphen, because a terminal that lacks the true minus sign would print a question mark."""
    return text.replace("−", "-")
