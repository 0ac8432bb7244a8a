"""What a formula read and gave, and the error for a result that cannot be used."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Evaluated:
    """One formula, for one subject, in one year of one path."""

    formula: str
    """Its key under `policy.formulas`."""
    subject: str
    """The fund, a product or a model point, in words."""
    path: int
    """Counted from 1."""
    year: int
    """The year at whose end the formula was applied."""
    inputs: dict[str, float]
    """The quantities that it read."""
    result: float
    """What the formula gave."""
    applied: float
    """What the projection used, after any stress and within its bounds."""


class ResultError(ValueError):
    """A result that is not finite, or a weight out of its bounds. `scenario` names a path that has no number."""

    def __init__(self, evaluated: Evaluated, scenario: str = "") -> None:
        super().__init__(evaluated, scenario)  # so that it survives the way back from a cluster
        self.evaluated, self.scenario = evaluated, scenario

    def after(self, paths: int) -> "ResultError":
        """The same fault, in a block that comes after that many paths."""
        return ResultError(replace(self.evaluated, path=self.evaluated.path + paths), self.scenario)

    def on_forward_scenario(self) -> "ResultError":
        return ResultError(self.evaluated, "the forward scenario")

    def __str__(self) -> str:
        found = self.evaluated
        place = f"on {self.scenario or f'path {found.path}'}, in year {found.year}, for {found.subject}"
        read = ", ".join(f"{name} = {value:.6g}" for name, value in found.inputs.items())
        if math.isfinite(found.result):
            cause = f"the result, {found.result:.6g}, is not between 0 and the weight that cash and property leave,"
            advice = "Weights are decimals. To bound this one, write min(max(..., 0), largest_weight)."
        else:
            cause = "the result is not finite"
            advice = "Look for a division by zero, an overflow or a root of a negative number, and guard it with if()."
        return f"policy.formulas.{found.formula}: {cause} {place}{f', where {read}' * bool(read)}. {advice}"
