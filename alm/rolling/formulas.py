"""Formulas a year on. Their `year` goes on counting from the date on which they were written."""

from dataclasses import asdict

from alm.formulas.tokens import tokens_of
from alm.policy import Formulas


def rolled_formulas(formulas: Formulas) -> Formulas:
    return Formulas(**{key: text and _a_year_later(text) for key, text in asdict(formulas).items()})


def _a_year_later(text: str) -> str:
    """`year` becomes `(year + 1)`, and `(year + 1)` becomes `(year + 2)`."""
    tokens = tokens_of(text)
    for place, token in reversed(list(enumerate(tokens))):
        if (token.kind, token.text) != ("name", "year"):
            continue
        around = [each.text for each in tokens[max(place - 1, 0) : place + 4]]
        if around[:3] == ["(", "year", "+"] and around[4:] == [")"] and around[3].isdecimal():
            token, later = tokens[place + 2], str(int(around[3]) + 1)
        else:
            later = "(year + 1)"
        text = text[: token.start] + later + text[token.start + len(token.text) :]
    return text
