"""A formula's text, cut into numbers, names, quoted texts and signs."""

import re
from typing import NamedTuple

MOST_CHARACTERS = 4000

_TOKEN = re.compile(
    r"""(?P<blank>\s+|\#[^\n]*)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>[^\W\d]\w*)
    |(?P<text>"[^"\n]*"|'[^'\n]*')
    |(?P<sign><=|>=|==|!=|\*\*|[-+*/^<>(),])""",
    re.VERBOSE,
)
_ADVICE = {
    "%": "Rates are decimals here: write 0.025 for 2.5%.",
    "=": "Compare with ==, and write no = at the start.",
    ";": "Separate values with commas, and write decimals with a point.",
    "×": "Multiply with *.",
    **dict.fromkeys("−–", "Subtract with the hyphen, -."),
    **dict.fromkeys("&|!", "Write and, or and not in words."),
    **dict.fromkeys("?:", "A conditional is written if(condition, value, other value)."),
    **dict.fromkeys("[]{}", "Only round brackets are used."),
    **dict.fromkeys("\"'“”«»", "A product's name stands between two straight quotes, on one line."),
}
_CONTEXT = 25


class Token(NamedTuple):
    kind: str
    """One of number, name, text, sign and end."""
    text: str
    start: int


def printable(text: str, length: int = 60) -> str:
    """A user's text for a message: short, on one line, with nothing that a terminal would act on."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:length]) + "…" * (len(text) > length)


def mistake(text: str, position: int, cause: str) -> ValueError:
    """An error that names the place, counted from 1, and shows the text from there."""
    if position >= len(text):
        return ValueError(f"at the end, after character {len(text)}: {cause}")
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    place = f"line {line}, character {column}" if "\n" in text.rstrip() else f"character {column}"
    shown = printable(text[position:].partition("\n")[0], _CONTEXT)
    return ValueError(f"at {place} (`{shown}`): {cause}")


def tokens_of(text: str) -> list[Token]:
    """The last one is the end."""
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"the formula has {len(text):,} characters, and the limit is {MOST_CHARACTERS:,}.")
    tokens, position = [], 0
    while position < len(text):
        if (found := _TOKEN.match(text, position)) is None:
            advice = _ADVICE.get(text[position], "")
            raise mistake(text, position, f"the sign {text[position]!r} has no meaning here. {advice}".rstrip())
        if found.lastgroup != "blank":
            tokens.append(Token(str(found.lastgroup), found[0], position))
        position = found.end()
    return [*tokens, Token("end", "", len(text))]
