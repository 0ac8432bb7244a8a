import random

import pytest

from alm.formulas.parser import MOST_DEPTH, MOST_POINTS, MOST_PRODUCTS, MOST_STEPS, parse
from alm.formulas.quantities import QUANTITIES
from alm.loop.formulas import MOST_INPUTS
from tests.test_manual import ROOT

MISTAKES = {
    "0.5 * markt_rate": 'at character 7 (`markt_rate`): there is no quantity "markt_rate". Did you mean market_rate?',
    "1 +\n  MAX(gap, 0)": 'at line 2, character 3 (`MAX(gap, 0)`): there is no function "MAX". Did you mean max?',
    "asset_yield": "asset_yield is known only in target_rate",
    "min(gap, 0": 'at the end, after character 10: "," or ")" is needed',
    "gap +": "a number, a quantity or a function is needed",
    "gap gap": "character 5 (`gap`): an operator or the end is needed",
    " # nothing": "the formula is empty",
    "2.5%": "write 0.025 for 2.5%",
    "0,5 * gap": "Write decimals with a point",
    "max(0,5 * gap, 0)": "character 6 (`,5 * gap, 0)`): this may be a decimal comma",
    "max(gap * 0,02)": "a number cannot start with 0 and a digit",
    "=gap": "write no = at the start",
    "0.1 if gap < 0 else 0": "A conditional is written if(",
    "if(gap, 1, 0)": "character 4 (`gap, 1, 0)`): this is a number, and a condition is needed",
    "if(gap < 0, 1)": "if is given 2 value(s)",
    "if(gap < 0 and 1, 1, 0)": "character 16 (`1, 1, 0)`): this is a number",
    "gap < 0": "this is a condition, and a number is needed",
    "if(0 < gap < 1, 1, 0)": "cannot be chained",
    "min(gap)": "min is given 1 value(s)",
    "interpolate(gap, (0, 1))": "at least two points",
    "interpolate(gap, (1, 1), (1, 2))": "must rise",
    "interpolate(gap, (0, age), (1, 2))": "two plain numbers",
    "interpolate(gap, (0, 1), (1e-320, 2))": "too close together",
    "1e999": "too large",
    "nan": 'no quantity "nan"',
    "2 * product": "can only be compared with a name",
    "if(product == PER, 1, 0)": "a name between quotes",
    "open('case.toml')": 'no function "open"',
    "__import__('os')": 'no function "__import__"',
    "gap.real": "the sign '.' has no meaning",
    "gap\x1b[2J": "(` [2J`): the sign '\\x1b' has no meaning",
    "1" + " " * 4000: "4,001 characters, and the limit is 4,000",
    "1" + "+1" * (MOST_STEPS + 1): "limit of 300 operations",
    "(" * 1000: "limit of 30 levels",
    "-" * 1000 + "1": "limit of 30 levels",
    "not " * 900: "limit of 30 levels",
    "2^" * 1000: "limit of 30 levels",
    "abs(" * 900: "limit of 30 levels",
    f"interpolate(gap{''.join(f', ({x}, 0)' for x in range(MOST_POINTS + 1))})": "limit of 20 points",
    "+".join(f"(product == '{name}')" for name in range(MOST_PRODUCTS + 1)): "limit of 40 products",
}


@pytest.mark.parametrize(("text", "said"), MISTAKES.items(), ids=range(len(MISTAKES)))
def test_a_mistake_names_its_place_and_its_cause(text, said):
    with pytest.raises(ValueError) as error:
        parse("dynamic_lapse", text)
    assert said in str(error.value)


def test_a_formula_at_the_limits_is_read_and_fits_the_loop():
    assert len(parse("dynamic_lapse", "1" + "+1" * MOST_STEPS).steps) == MOST_STEPS
    assert len(parse("dynamic_lapse", "abs(" * MOST_DEPTH + "gap" + ")" * MOST_DEPTH).steps) == 2 * MOST_DEPTH
    assert max(map(len, QUANTITIES.values())) + MOST_PRODUCTS <= MOST_INPUTS


def test_any_text_is_read_or_refused_on_one_printable_line():
    draw, read = random.Random(1), 0
    pieces = [*"(),+-*/^<0", "gap", "product", "min(", "if(", "interpolate(", ">=", "!=", " or ", " not ", "1.5", "2e3"]
    pieces += ["(0, 1)", "'a'", '"', "\n", " ", "#", ".", "é", "²", "٣", "\0", "\u202e", "[", "lambda", "1e400"]
    sound = [
        "if(",
        "gap",
        "<",
        "0",
        " and ",
        "product",
        "==",
        "'a'",
        ",",
        "interpolate(",
        "age",
        ",(0, 1)",
        ",(1, 2)",
        ")",
    ]
    sound += [",", "min(", "gap", ",", "-", "2", "^", "age", ")", ")"]
    for _ in range(1500):
        parts = sound[: draw.randrange(len(sound))] if draw.random() < 0.2 else list(sound)
        for _ in range(draw.randrange(4)):
            place = draw.randrange(len(parts) + 1)
            parts[place : place + draw.randrange(3)] = draw.choices(pieces, k=draw.randrange(3))
        try:
            read += bool(parse("dynamic_lapse", "".join(parts)))
        except ValueError as error:
            assert type(error) is ValueError and str(error).isprintable()
            assert str(error).startswith(("at ", "the formula is empty"))
    assert 150 < read < 1350


def test_the_manual_defines_every_quantity():
    page = (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
    assert [name for names in QUANTITIES.values() for name in names if f"`{name}`" not in page] == []
