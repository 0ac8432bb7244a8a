"""A formula's program, run one instruction at a time over a row of values, so that each instruction vectorises.

The program is data, so the loop is never compiled again for a formula. Both branches of a conditional are computed and
one is kept. No other instruction turns a value that is not finite into one that is.
"""

import math

from alm.loop.storage import Record, Records
from esg.compiled import inlined
from esg.sampling import Floats

ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MIN, MAX, LESS, EQUAL, CHOOSE, RAMP = range(11)


class Instruction(Record):
    """The registers that an operation writes and reads. The one written is never one of those read.

    A `RAMP` is one segment of a table: it adds `height` × min(max((first − `start`) × `per_width`, 0), 1) to second.
    """

    operation: int
    result: int
    first: int
    second: int
    third: int
    start: float
    per_width: float
    height: float


@inlined
def is_finite(value: float) -> bool:
    return abs(value) < math.inf


@inlined
def _if_finite(first: float, second: float, result: float) -> float:
    return result if (abs(first) < math.inf) & (abs(second) < math.inf) else math.nan


@inlined
def interpret(code: Records[Instruction], start: int, end: int, registers: Floats, size: int) -> None:
    """Run the instructions from `start` to `end` on the first `size` values of each register."""
    for position in range(start, end):
        step = code[position]
        operation, out, a, b = step.operation, registers[step.result], registers[step.first], registers[step.second]
        if operation == ADD:
            for i in range(size):
                out[i] = a[i] + b[i]
        elif operation == SUBTRACT:
            for i in range(size):
                out[i] = a[i] - b[i]
        elif operation == MULTIPLY:
            for i in range(size):
                out[i] = a[i] * b[i]
        elif operation == DIVIDE:
            for i in range(size):
                out[i] = _if_finite(0.0, b[i], a[i] / b[i])
        elif operation == POWER:
            for i in range(size):
                out[i] = _if_finite(a[i], b[i], a[i] ** b[i])
        elif operation == MIN:
            for i in range(size):
                out[i] = _if_finite(a[i], b[i], min(a[i], b[i]))
        elif operation == MAX:
            for i in range(size):
                out[i] = _if_finite(a[i], b[i], max(a[i], b[i]))
        elif operation == LESS:
            for i in range(size):
                out[i] = _if_finite(a[i], b[i], 1.0 if a[i] < b[i] else 0.0)
        elif operation == EQUAL:
            for i in range(size):
                out[i] = _if_finite(a[i], b[i], 1.0 if a[i] == b[i] else 0.0)
        elif operation == CHOOSE:
            c = registers[step.third]
            for i in range(size):
                if_true, if_false = b[i], c[i]
                out[i] = _if_finite(0.0, a[i], if_true if a[i] != 0.0 else if_false)
        elif operation == RAMP:
            origin, per_width, height = step.start, step.per_width, step.height
            for i in range(size):
                out[i] = _if_finite(0.0, a[i], b[i] + height * min(max((a[i] - origin) * per_width, 0.0), 1.0))
