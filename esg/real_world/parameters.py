"""Bounded parameters, which nested models expose under dotted names such as `inflation.mean`."""

import difflib
import functools
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Annotated, Any, NamedTuple, Self, TypeVar, get_type_hints

Value = TypeVar("Value")


class Range(NamedTuple):
    low: float
    high: float


Speed = Annotated[float, Range(1e-4, 50.0)]
Rate = Annotated[float, Range(-1.0, 1.0)]
Shift = Annotated[float, Range(0.0, 1.0)]
Level = Annotated[float, Range(-20.0, 20.0)]
Volatility = Annotated[float, Range(1e-6, 5.0)]
Correlation = Annotated[float, Range(-0.9999, 0.9999)]
PriceOfRisk = Annotated[float, Range(-5.0, 5.0)]


def _read_ranges(kind: Any) -> dict[str, Range]:
    hints = get_type_hints(kind, include_extras=True)
    ranges: dict[str, Range] = {}
    for item in fields(kind):
        hint = hints[item.name]
        ranges |= prefixed(item.name, _ranges(hint)) if is_dataclass(hint) else {item.name: hint.__metadata__[0]}
    return ranges


_ranges: Callable[[Any], dict[str, Range]] = functools.cache(_read_ranges)


@dataclass(frozen=True)
class Parameters:
    """A set of parameters. Each field is a number annotated with its `Range`, or a nested set of parameters."""

    def __post_init__(self) -> None:
        self.check_overrides({name: getattr(self, name) for name in _ranges(type(self)) if "." not in name})

    def parameters(self) -> dict[str, float]:
        """Every parameter, by dotted name."""
        return {name: operator.attrgetter(name)(self) for name in _ranges(type(self))}

    def check_overrides(self, values: Mapping[str, float]) -> None:
        """Refuse every unknown name, and every value out of its range."""
        ranges, problems = _ranges(type(self)), []
        for name, value in values.items():
            if name not in ranges:
                nearest = difflib.get_close_matches(name, ranges, n=1)
                advice = f"Did you mean {nearest[0]}?" if nearest else f"It has {', '.join(ranges)}."
                problems.append(f"the model has no parameter {name!r}. {advice}")
            elif not ranges[name].low <= value <= ranges[name].high:
                problems.append("{} is {:.6g}, and must lie between {:g} and {:g}.".format(name, value, *ranges[name]))
        if problems:
            raise ValueError("\n".join(problems))

    def overridden(self, values: Mapping[str, float]) -> Self:
        """The same model, with some parameters replaced."""
        self.check_overrides(values)
        changes: dict[str, Any] = {name: float(value) for name, value in values.items() if "." not in name}
        for part in {name.partition(".")[0] for name in values if "." in name}:
            changes[part] = getattr(self, part).overridden(within(part, values))
        return replace(self, **changes)

    def implied(self) -> dict[str, float]:
        """Figures that follow from the parameters, and that a reader would want beside them."""
        return {}


def prefixed(part: str, values: Mapping[str, Value]) -> dict[str, Value]:
    return {f"{part}.{name}": value for name, value in values.items()}


def within(part: str, values: Mapping[str, float]) -> dict[str, float]:
    return {name.removeprefix(f"{part}."): value for name, value in values.items() if name.startswith(f"{part}.")}
