"""How a curve was built, in words."""

from collections.abc import Mapping
from typing import Any

from esg.curves import Curve

_INTERPOLATIONS = {
    "constant-forward": "a constant forward between maturities",
    "linear": "zero rates linear between maturities",
    "cubic": "a cubic through each four zero rates",
    "spline": "a natural cubic spline of zero rates",
}


def describe_curve(curve: Curve) -> str:
    """A sentence for a report."""
    parameters = curve.parameters
    moved = "".join(f", then {change}" for change in ("rolled", "shifted") if parameters.get(change))
    return f"{_construction(parameters)}{moved}."


def _construction(parameters: Mapping[str, Any]) -> str:
    match parameters:
        case {"method": "smith-wilson", "last_liquid_point": point}:
            return f"Smith-Wilson from the quotes up to {point:.3g} years, with {_regulatory_terms(parameters)}"
        case {"method": "solvency-2027", "first_smoothing_point": point, "speed": speed}:
            return (
                f"The 2027 method, bootstrapped up to {point:g} years, then from a last liquid forward of "
                f"{parameters['last_liquid_forward']:.3%} at a speed of {speed:.1%}, "
                f"with {_regulatory_terms(parameters)}"
            )
        case {"method": "given", "publisher": publisher, "country": country}:
            return f"{publisher}'s curve for {country} as published, with {_regulatory_terms(parameters)}"
        case {"method": "given"}:
            return f"Spot rates as given, with no UFR, credit adjustment or VA applied; {_held_forward(parameters)}"
        case {"method": "bootstrap", "interpolation": interpolation}:
            return f"Bootstrapped with {_INTERPOLATIONS[interpolation]}; {_held_forward(parameters)}"
        case {"method": "flat", "rate": rate}:
            return f"Flat at {rate:.3%}"
    return f"{parameters['method'].title()}, fitted to the quotes and continued by its own formula, with no UFR or VA"


def _regulatory_terms(parameters: Mapping[str, Any]) -> str:
    implied = f"the market's {parameters['market_ufr']} UFR" if "market_ufr" in parameters else "a UFR"
    terms = [f"{implied} of {parameters['ufr']:.2%}"] if parameters.get("ufr") is not None else []
    if parameters.get("alpha") is not None:
        terms.append(f"α = {parameters['alpha']:g}")
    for key, name in ("cra", "credit adjustment"), ("va", "VA"):
        if (value := parameters.get(key)) is not None:
            terms.append(f"a {name} of {value * 1e4:.4g} bp" if value else f"no {name}")
    return f"{', '.join(terms[:-1])} and {terms[-1]}" if len(terms) > 1 else "".join(terms)


def _held_forward(parameters: Mapping[str, Any]) -> str:
    return f"past {parameters['last_maturity']:.4g} years the last forward rate is held"
