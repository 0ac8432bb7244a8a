"""Random formulas, run by the loop and by plain Python."""

import math
import operator
import random
from dataclasses import replace

import numpy as np
import pytest

from alm import Formulas, Policy, project
from alm.formulas.results import ResultError
from tests.alm.books import flat_table, policies, small_book

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
AGES, SENIORITIES = np.arange(30.0, 67.0), np.arange(37.0) % 5 / 2
BOOK, TABLE = small_book(policies(np.full(37, 10.0), age=AGES, seniority=SENIORITIES)), flat_table(0.02, 1)


def finite(value):
    if not math.isfinite(value):
        raise OverflowError
    return value


def number(draw, depth, names):
    """A formula's text, and the Python function of the quantities that it means."""
    kind = draw.choice(["name", "number"] if depth == 0 else [*ARITHMETIC, "min", "max", "abs", "minus", "if", "table"])
    if kind == "name":
        name = draw.choice(names)
        return name, lambda known: known[name]
    if kind == "number":
        value = draw.choice([0.0, 1.0, 2.0, 0.5, 3.25, 40.0])
        return str(value), lambda known: value
    (a, first), (b, second) = (number(draw, draw.randrange(depth), names) for _ in range(2))
    if kind in ARITHMETIC:
        return f"({a} {kind} {b})", lambda known: finite(ARITHMETIC[kind](first(known), second(known)))
    if kind in ("min", "max"):
        return f"{kind}({a}, {b})", lambda known: {"min": min, "max": max}[kind](first(known), second(known))
    if kind == "abs":
        return f"abs({a})", lambda known: abs(first(known))
    if kind == "minus":
        return f"(-{a})", lambda known: -first(known)
    if kind == "if":
        text, holds = condition(draw, depth - 1, names)
        return f"if({text}, {a}, {b})", lambda known: first(known) if holds(known) else second(known)
    xs, ys = [-1, 0, 2, 66], draw.choices([-1.0, 0.0, 0.25], k=4)
    return f"interpolate({a}, {str(list(zip(xs, ys, strict=True)))[1:-1]})", lambda known: float(
        np.interp(first(known), xs, ys)
    )


def condition(draw, depth, names):
    if depth and (kind := draw.choice(["and", "or", "not", ""])):
        (a, first), (b, second) = (condition(draw, depth - 1, names) for _ in range(2))
        return {
            "and": (f"({a} and {b})", lambda known: first(known) and second(known)),
            "or": (f"({a} or {b})", lambda known: first(known) or second(known)),
            "not": (f"not {a}", lambda known: not first(known)),
        }[kind]
    sign, (a, first), (b, second) = draw.choice(list(COMPARISONS)), *(number(draw, depth, names) for _ in range(2))
    return f"{a} {sign} {b}", lambda known: COMPARISONS[sign](first(known), second(known))


def results(key, text):
    book = replace(BOOK, policy=Policy(formulas=Formulas(**{key: text})))
    return [each.result for each in project(book, TABLE, watch=range(37)).evaluations]


@pytest.mark.parametrize(
    ("key", "subjects"),
    [
        (
            "dynamic_lapse",
            [{"year": 1.0, "age": a, "seniority": s} for a, s in zip(AGES.tolist(), SENIORITIES.tolist(), strict=True)],
        ),
        ("target_rate", [{"year": 1.0, "mean_profit_share": 1.0, "ppe_ratio": 0.0}]),
    ],
    ids=["over a batch", "on one value"],
)
def test_the_loop_agrees_with_python_on_results_and_on_faults(key, subjects):
    draw, faults = random.Random(2), 0
    for _ in range(45):
        text, function = number(draw, 5, list(subjects[0]))
        try:
            expected = [function(known) for known in subjects]
        except (ArithmeticError, ValueError):
            faults += 1
            with pytest.raises(ResultError):
                results(key, text)
        else:
            assert results(key, text) == pytest.approx(expected, rel=1e-9, abs=1e-12), text
    assert 2 < faults < 25


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "1 + 2 * 3 - 4 / 8 - 1": 5.5,
        "8 / 4 / 2": 1,
        "-2^2 + 2**-1 + 2^3^2": 508.5,
        "max(1, 3, 2) + min(0,5)  # a remark": 3,
        "(year > 0) * 2 + (year > 1)": 2,
        "if(year == 1 or year == 2 and year == 3, 1, 0)": 1,
        "if(not year > 1 and year > 2, 1, 0)": 0,
        "if(ppe_ratio > 0 and 1 / ppe_ratio > 2, 1 / ppe_ratio, 7)": 7,
    }.items(),
)
def test_operators_bind_as_in_algebra(text, value):
    assert results("target_rate", text) == [value]


@pytest.mark.parametrize(
    "text",
    [
        "min(1 / 0, 1)",
        "max(0, 0 / 0)",
        "1 / (1 / 0)",
        "(0 / 0) ^ 0",
        "if(0 / 0 > 1, 1, 2)",
        "interpolate(1 / 0, (0, 1), (1, 1))",
    ],
)
def test_no_operation_hides_a_value_that_is_not_finite(text):
    for key in ("target_rate", "dynamic_lapse"):
        with pytest.raises(ResultError, match="not finite on path 1, in year 1"):
            results(key, text)
