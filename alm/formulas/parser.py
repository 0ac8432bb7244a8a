"""A formula read against a closed grammar, into a list of steps. No text is ever given to Python to run.

formula    = both { "or" both }
both       = negation { "and" negation }
negation   = "not" negation | comparison
comparison = "product" ( "==" | "!=" ) text | sum [ ( "<" | "<=" | ">" | ">=" | "==" | "!=" ) sum ]
sum        = term { ( "+" | "-" ) term }
term       = signed { ( "*" | "/" ) signed }
signed     = ( "+" | "-" ) signed | atom [ ( "^" | "**" ) signed ]
atom       = number | quantity | function "(" arguments ")" | "(" formula ")"
"""

import difflib
import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from alm.formulas.quantities import QUANTITIES
from alm.formulas.tokens import Token, mistake, printable, tokens_of

MOST_STEPS = 300
MOST_DEPTH = 30
MOST_POINTS = 20
MOST_PRODUCTS = 40

_FUNCTIONS = ("min", "max", "abs", "if", "interpolate")
_ARITHMETIC = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide"}
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_CONDITIONAL = "if(condition, value, other value)"
_TABLE = "interpolate(gap, (-0.05, 0.3), (-0.01, 0))"
_PRODUCT_TEST = 'product == "euro savings"'


@dataclass(frozen=True)
class ProductTest:
    """1 for the model points of that product, and 0 for the others."""

    name: str

    def __str__(self) -> str:
        return f'product == "{printable(self.name)}"'


@dataclass(frozen=True, eq=False)
class Step:
    operation: str
    operands: tuple["Value", ...]
    segment: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Of a table: where it starts, 1 over its width, and its height."""


Value = float | str | ProductTest | Step
"""A number, a quantity by its name, a test of the product, or the result of an earlier step."""


@dataclass(frozen=True, eq=False)
class Formula:
    inputs: tuple[str | ProductTest, ...]
    """What it reads, in the order of the text."""
    steps: tuple[Step, ...]
    result: Value
    products: dict[str, int]
    """The products that it names, each with its first position in the text."""


class _Read(NamedTuple):
    value: Value
    is_condition: bool = False


@functools.lru_cache(maxsize=64)
def parse(key: str, text: str) -> Formula:
    """`key` is one of `QUANTITIES`. A mistake raises a ValueError that names its place in the text."""
    return _Parser(key, text).whole()


class _Parser:
    def __init__(self, key: str, text: str) -> None:
        self._key, self._text, self._tokens = key, text, tokens_of(text)
        self._position = self._depth = 0
        self._inputs: dict[str | ProductTest, None] = {}
        self._products: dict[str, int] = {}
        self._steps: list[Step] = []

    def whole(self) -> Formula:
        if self._next.kind == "end":
            raise ValueError("the formula is empty. Write one, or false to have none.")
        result = self._either()
        if self._next.kind != "end":
            raise self._unexpected("an operator or the end")
        if result.is_condition:
            raise self._mistake(f"this is a condition, and a number is needed. Write {_CONDITIONAL}.", self._tokens[0])
        return Formula(tuple(self._inputs), tuple(self._steps), result.value, self._products)

    @property
    def _next(self) -> Token:
        return self._tokens[self._position]

    def _take(self, *texts: str) -> str:
        """The next token if it is one of these, and otherwise nothing."""
        if (text := self._next.text) not in texts:
            return ""
        self._position += 1
        return text

    def _expect(self, text: str, wanted: str = "") -> None:
        if not self._take(text):
            raise self._unexpected(wanted or f'"{text}"')

    def _mistake(self, cause: str, token: Token | None = None) -> ValueError:
        return mistake(self._text, (token or self._next).start, cause)

    def _unexpected(self, wanted: str) -> ValueError:
        advice = ""
        if self._next.text in ("if", "else"):
            advice = f" A conditional is written {_CONDITIONAL}."
        elif self._next.kind == "text":
            advice = f" Text serves only to name a product, as in {_PRODUCT_TEST}."
        elif self._is_decimal_comma():
            advice = " Write decimals with a point: 0.025."
        return self._mistake(f"{wanted} is needed here.{advice}")

    def _is_decimal_comma(self) -> bool:
        """Whether the next token is a comma that touches a whole number on each side."""
        if self._next.text != "," or not self._position:
            return False
        before, comma, after = self._tokens[self._position - 1 : self._position + 2]
        touches = before.start + len(before.text) == comma.start == after.start - 1
        return touches and before.text.isdigit() and after.text.isdigit()

    def _step(self, operation: str, *operands: Value, segment: tuple[float, float, float] = (0.0, 0.0, 0.0)) -> Step:
        if len(self._steps) == MOST_STEPS:
            raise self._mistake(f"the formula passes the limit of {MOST_STEPS} operations.")
        self._steps.append(Step(operation, operands, segment))
        return self._steps[-1]

    def _nested(self, read: Callable[[], _Read]) -> _Read:
        if self._depth == MOST_DEPTH:
            raise self._mistake(f"the formula passes the limit of {MOST_DEPTH} levels of nesting.")
        self._depth += 1
        result = read()
        self._depth -= 1
        return result

    def _condition(self, read: _Read, start: Token) -> Value:
        if not read.is_condition:
            raise self._mistake("this is a number, and a condition is needed, such as year > 5.", start)
        return read.value

    # "or" and "and" are conditionals, so their second part counts only when the first does not settle the matter.
    def _either(self) -> _Read:
        start, left = self._next, self._both()
        while self._take("or"):
            first, start = self._condition(left, start), self._next
            left = _Read(self._step("choose", first, 1.0, self._condition(self._both(), start)), True)
        return left

    def _both(self) -> _Read:
        start, left = self._next, self._negation()
        while self._take("and"):
            first, start = self._condition(left, start), self._next
            left = _Read(self._step("choose", first, self._condition(self._negation(), start), 0.0), True)
        return left

    def _negation(self) -> _Read:
        if not self._take("not"):
            return self._comparison()
        start = self._next
        return _Read(self._step("subtract", 1.0, self._condition(self._nested(self._negation), start)), True)

    def _comparison(self) -> _Read:
        result: Value
        if "product" in QUANTITIES[self._key] and self._take("product"):
            sign, result = self._product_test()
        else:
            left = self._sum()
            if not (sign := self._take(*_COMPARISONS)):
                return left
            pair = (left.value, self._sum().value)
            result = self._step(
                "equal" if sign in ("==", "!=") else "less", *(pair[::-1] if sign in (">", "<=") else pair)
            )
        if self._next.text in _COMPARISONS:
            raise self._mistake("comparisons cannot be chained. Write a < b and b < c.")
        # Each instruction lengthens the first compilation, so these three are written as the opposite of another.
        return _Read(self._step("subtract", 1.0, result) if sign in ("!=", "<=", ">=") else result, True)

    def _product_test(self) -> tuple[str, ProductTest]:
        if not (sign := self._take("==", "!=")) or self._next.kind != "text":
            raise self._mistake(f"the product is compared with a name between quotes, as in {_PRODUCT_TEST}.")
        test = ProductTest(self._next.text[1:-1])
        self._products.setdefault(test.name, self._next.start)
        if len(self._products) > MOST_PRODUCTS:
            raise self._mistake(f"the formula passes the limit of {MOST_PRODUCTS} products.")
        self._position += 1
        self._inputs[test] = None
        return sign, test

    def _sum(self) -> _Read:
        left = self._term()
        while sign := self._take("+", "-"):
            left = _Read(self._step(_ARITHMETIC[sign], left.value, self._term().value))
        return left

    def _term(self) -> _Read:
        left = self._signed()
        while sign := self._take("*", "/"):
            left = _Read(self._step(_ARITHMETIC[sign], left.value, self._signed().value))
        return left

    def _signed(self) -> _Read:
        if sign := self._take("+", "-"):
            value = self._nested(self._signed).value
            if sign == "+":
                return _Read(value)
            return _Read(-value if isinstance(value, float) else self._step("subtract", 0.0, value))
        base = self._atom()
        if not self._take("^", "**"):
            return base
        return _Read(self._step("power", base.value, self._nested(self._signed).value))

    def _atom(self) -> _Read:
        token = self._next
        if token.kind == "number":
            return _Read(self._number())
        if self._take("("):
            inside = self._nested(self._either)
            self._expect(")")
            return inside
        if token.kind != "name" or token.text in ("and", "or", "not", "else"):
            raise self._unexpected("a number, a quantity or a function")
        self._position += 1
        if token.text in _FUNCTIONS:
            self._expect("(")
            return _Read(self._table() if token.text == "interpolate" else self._call(token))
        if token.text == "product" or token.text not in QUANTITIES[self._key]:
            raise self._mistake(self._unknown(token.text), token)
        self._inputs[token.text] = None
        return _Read(token.text)

    def _number(self) -> float:
        token = self._next
        if token.text[0] == "0" and token.text[1:2].isdigit():
            raise self._mistake("a number cannot start with 0 and a digit. Write decimals with a point: 0.025.")
        if not math.isfinite(number := float(token.text)):
            raise self._mistake("this number is too large.")
        self._position += 1
        return number

    def _unknown(self, name: str) -> str:
        own = QUANTITIES[self._key]
        if name in own:
            return f"the product can only be compared with a name, as in ({_PRODUCT_TEST})."
        if others := [key for key, names in QUANTITIES.items() if name in names]:
            return f"{name} is known only in {' and '.join(others)}. The quantities here are {', '.join(own)}."
        kind, known = ("function", _FUNCTIONS) if self._next.text == "(" else ("quantity", own)
        near = difflib.get_close_matches(name.lower()[:60], known, 1, 0.5)
        advice = f"Did you mean {near[0]}?" if near else f"Those known here are {', '.join(known)}."
        return f'there is no {kind} "{printable(name)}". {advice}'

    def _call(self, function: Token) -> Value:
        name, start, commas = function.text, self._next, []
        arguments = [self._nested(self._either)]
        while self._next.text == ",":
            commas += [self._next] * self._is_decimal_comma()
            self._position += 1
            arguments.append(self._nested(self._either))
        self._expect(")", '"," or ")"')
        values = [argument.value for argument in arguments]
        needed = {"if": 3, "abs": 1}.get(name, 2)
        if commas and len(values) > needed:
            advice = "Write decimals with a point, or put a space after a comma that separates two values."
            raise self._mistake(f"this may be a decimal comma. {advice}", commas[0])
        if name in ("min", "max") and len(values) >= needed:
            return functools.reduce(functools.partial(self._step, name), values)
        if len(values) != needed:
            form = {"if": _CONDITIONAL, "abs": "abs(value)"}.get(name, f"{name}(value, other value, ...)")
            raise self._mistake(f"{name} is given {len(values)} value(s). Write {form}.", function)
        if name == "abs":
            return self._step("max", values[0], self._step("subtract", 0.0, values[0]))
        return self._step("choose", self._condition(arguments[0], start), *values[1:])

    def _table(self) -> Value:
        """The first point's value, plus a ramp for each segment that is not flat."""
        start, at = self._next, self._nested(self._either).value
        points: list[tuple[float, float]] = []
        while self._take(","):
            token, point = self._next, self._point()
            if points and point[0] <= points[-1][0]:
                raise self._mistake("the first numbers of a table's points must rise.", token)
            if len(points) == MOST_POINTS:
                raise self._mistake(f"the table passes the limit of {MOST_POINTS} points.", token)
            points.append(point)
        self._expect(")", '"," or ")"')
        if len(points) < 2:
            raise self._mistake(f"a table needs at least two points, as in {_TABLE}.", start)
        segments = [(x, 1 / (next_x - x), next_y - y) for (x, y), (next_x, next_y) in itertools.pairwise(points)]
        if not all(0 < per_width < math.inf and math.isfinite(height) for _, per_width, height in segments):
            raise self._mistake("the table's points are too close together, or too far apart.", start)
        total: Value = points[0][1]
        for segment in [segment for segment in segments if segment[2]] or segments[:1]:
            total = self._step("ramp", at, total, segment=segment)
        return total

    def _point(self) -> tuple[float, float]:
        wanted, numbers = f"a point of two plain numbers, as in {_TABLE},", []
        for before in "(,":
            self._expect(before, wanted)
            sign = -1.0 if self._take("+", "-") == "-" else 1.0
            if self._next.kind != "number":
                raise self._unexpected(wanted)
            numbers.append(sign * self._number())
        self._expect(")", wanted)
        return numbers[0], numbers[1]
