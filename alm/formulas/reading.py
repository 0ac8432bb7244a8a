"""What a policy's formulas read."""

from alm.formulas.parser import Formula, parse
from alm.formulas.quantities import QUANTITIES
from alm.policy import Formulas, Policy


def parsed(formulas: Formulas) -> dict[str, Formula]:
    """Those that are given, by key."""
    found = {}
    for key in QUANTITIES:
        if (text := getattr(formulas, key)) is not None:
            try:
                found[key] = parse(key, text)
            except ValueError as error:
                raise ValueError(f"policy.formulas.{key}: {error}") from None
    return found


def quantities_read(formulas: Formulas) -> set[str]:
    return {name for formula in parsed(formulas).values() for name in formula.inputs if isinstance(name, str)}


def products_with_own_target(policy: Policy) -> list[str]:
    """The products that the target's formula names. Each has its own target, and its own last rate."""
    formula = parsed(policy.formulas).get("target_rate")
    return list(formula.products) if formula else []
