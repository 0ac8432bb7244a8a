"""How models, keys and a run's settings are named to a reader."""

from collections.abc import Mapping
from datetime import date
from typing import Any

_MODELS = {
    "g2pp": "G2++",
    "hull-white": "Hull-White",
    "annuity": "Geometric annuity",
    "heston": "Heston",
    "merton": "Merton",
}
_GENERATORS = {"sobol": "Sobol paths", "mersenne": "Mersenne Twister paths", "table": "paths of a ready table"}


def model_name(key: str) -> str:
    return _MODELS.get(key, key.upper())


def long_date(iso: str) -> str:
    day = date.fromisoformat(iso)
    return f"{day.day} {day:%B %Y}"


def draws(summary: Mapping[str, Any]) -> str:
    simulation = summary["simulation"]
    if simulation["generator"] == "none":
        return "no simulation"
    seed = "" if simulation["seed"] is None else f", seed {simulation['seed']}"
    return f"{simulation['paths']:,} {_GENERATORS[simulation['generator']]} over {simulation['horizon']} years{seed}"


def subtitle(summary: Mapping[str, Any]) -> str:
    """Return the case's description, its valuation date and its draws, on one line."""
    dated = summary["valuation_date"] and long_date(summary["valuation_date"])
    return " · ".join(filter(None, [summary["description"], dated, draws(summary)]))
