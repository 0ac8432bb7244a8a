"""The shift that lets a model of positive rates be used when rates are negative."""

from collections.abc import Mapping

from esg.real_world.estimation.fit import History
from esg.sampling import Floats

NEGATIVE_RATE_SHIFT = 0.02
"""The default shift when the history has a rate of zero or less."""


def shifted_rates(history: History, given: Mapping[str, float]) -> tuple[Floats, float]:
    rates = history.series["short_rate"]
    shift = given.get("shift", 0.0 if rates.min() > 0 else NEGATIVE_RATE_SHIFT)
    if rates.min() + shift <= 0:
        raise ValueError(
            f"the model keeps rates above minus its shift of {shift:.2%}, and the history falls to {rates.min():.2%}. "
            "Raise the parameter shift."
        )
    return rates + shift, shift
